import { hasMethods } from '@memokit/core';

/** The longest `ttl`, about 3,000 years. A longer time overflows in some stores. */
export const LONGEST_TTL = 1e14;

/** Stored bytes, whole or as they arrive. memokit always starts to read an iterable, but may stop early. */
export type Body = Uint8Array | AsyncIterable<Uint8Array>;

/**
 * Keeps bytes under keys, usually outside the process. A store of your own needs only `get`, `set` and `delete`.
 * memokit checks the bytes that it reads, puts a timeout on each request, and reports errors. A key is a path of ASCII
 * segments, at most 250 characters long.
 */
export interface Store {
  /** Returns the bytes, or `undefined` if the key is missing. Rejects on any other failure. */
  get(key: string): Promise<Body | undefined>;
  /** Returns the bytes of each key, in order, with one request. Rejects if any key cannot be read. */
  getMany?(keys: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  /** Stores or replaces the bytes. The store may drop them after `ttl`, a whole number of milliseconds over 0. */
  set(key: string, bytes: Uint8Array, ttl?: number): Promise<void>;
  /** Removes the key. Succeeds even if the key is missing. */
  delete(key: string): Promise<void>;
  /**
   * Like `set`, for a stream. If `chunks` throws, rejects and stores nothing. Without this method, memokit buffers
   * streams and calls `set`.
   */
  setStream?(key: string, chunks: AsyncIterable<Uint8Array>, ttl?: number): Promise<void>;
  /**
   * For a store with `locks`. Like `set`, but stores only if the key's lock still has this `term`, and returns whether
   * it stored. The check and the write must be one atomic step. `body` is an iterable only if the store has
   * `setStream`.
   *
   * Without this method, a write that overlaps another process's `delete` can be read until the writer removes it.
   */
  setIfLocked?(key: string, body: Body, term: string, ttl?: number): Promise<boolean>;
  /**
   * Lists the keys directly under a prefix that ends in `/`. `clear` and `prune` need this method. A store may list
   * deeper keys too, and `isDeep` asks for them. With `isDeep`, a store must list either all deeper keys or none.
   */
  list?(prefix: string, isDeep?: boolean): AsyncIterable<Listed>;
  /** Removes what unfinished writes left under a prefix: only of abandoned writes, unless `all` is true. */
  sweep?(prefix: string, all: boolean): Promise<void>;
  /** Lets one process compute an entry while the others wait. Without locks, each process may compute the entry. */
  readonly locks?: Locks | undefined;
  /** Tells a running function which tags were invalidated meanwhile. Without logs, fewer first results are stored. */
  readonly logs?: Logs | undefined;
  /** The size of the largest entry, for a store without `setStream`. Default: 32 MiB. */
  readonly maxBytes?: number | undefined;
  /** The most requests that the store is given at once. Others wait, and waiting is not timed. Default: `32`. */
  readonly concurrency?: number | undefined;
  /** The default of `storeTimeout`, for a store that is slow by nature. */
  readonly timeout?: number | undefined;
}

/** A key, and the number of bytes under it. */
export interface Listed {
  key: string;
  size: number;
}

/** Who holds a lock. Both parts are hexadecimal. */
export interface Claim {
  owner: string;
  /** Stays the same from when a lock is made until it is removed, whoever takes it over. */
  term: string;
}

/**
 * The locks of a store. A lock has a lease: a time after which another owner may take it. Locks and entries use the
 * same keys, and must be kept apart.
 */
export interface Locks {
  /**
   * Tries to take a lock, in one atomic step, and returns the lock as it is afterwards.
   * - If there is no lock, creates it from `claim`.
   * - If `claim.owner` holds the lock, or its lease has run out, gives it to `claim.owner` and keeps its term.
   *
   * Both cases start a new lease.
   */
  acquire(key: string, claim: Claim, leaseMs: number): Promise<Claim>;
  /** Removes the lock if `owner` holds it. Without `owner`, removes the lock whoever holds it. */
  release(key: string, owner?: string): Promise<void>;
  /** Removes every lock directly under a prefix that ends in `/`. */
  releaseAll(prefix: string): Promise<void>;
  /**
   * For locks in this process, which can ask their holder: the lock outlasts its lease while `isWorking` says so.
   * The holder then needs no timer to renew it, which a test that runs all its fake timers would fire for ever.
   * @internal
   */
  holdWhile?(key: string, owner: string, isWorking: () => boolean): void;
}

export const LOG_HEAD_BYTES = 16;

/** A log as it was at one instant. A missing log is empty. */
export interface LogPart {
  readonly length: number;
  /** Its first 16 bytes. */
  readonly head: Uint8Array;
  /** Its bytes from the offset that was asked for. */
  readonly rest: Uint8Array;
}

/** The logs of a store: bytes that grow at the end. Logs share their keys with entries, so `set` replaces a log. */
export interface Logs {
  /**
   * Appends bytes in one atomic step, creates the log if it is missing, and returns the log's new length. If the client
   * may send the request twice, the server must start each new log with 8 unique bytes, so that no two logs begin
   * alike.
   */
  append(key: string, bytes: Uint8Array): Promise<number>;
  /** Reads each log from the offset `from`, and returns the parts in the order of `places`. */
  read(places: readonly { key: string; from: number }[]): Promise<LogPart[]>;
  /** Removes a log. Succeeds even if the log is missing. */
  remove(key: string): Promise<void>;
}

/** Implements `Logs.read` for one log, in a store that holds the whole log as one array. */
export const partOfLog = (log: Uint8Array = new Uint8Array(), from: number): LogPart => ({
  length: log.length,
  head: log.subarray(0, LOG_HEAD_BYTES),
  rest: log.subarray(from),
});

/** Returns a copy of `log` with `bytes` appended, for a store that holds the whole log as one array. */
export function longerLog(log: Uint8Array = new Uint8Array(), bytes: Uint8Array): Uint8Array {
  const longer = new Uint8Array(log.length + bytes.length);
  longer.set(log);
  longer.set(bytes, log.length);
  return longer;
}

export const isStore = (value: unknown): value is Store => hasMethods(value, 'get', 'set', 'delete');

interface BlobName {
  key: string;
  name: string;
}

/** An [abstract-blob-store](https://github.com/maxogden/abstract-blob-store). */
export interface BlobStore {
  createWriteStream(blob: BlobName, done: (error: unknown, stored?: { key?: unknown }) => void): unknown;
  createReadStream(blob: BlobName): unknown;
  exists(blob: BlobName, done: (error: unknown, exists?: boolean) => void): unknown;
  remove(blob: BlobName, done: (error?: unknown) => void): unknown;
}

export const isBlobStore = (value: unknown): value is BlobStore =>
  hasMethods(value, 'createWriteStream', 'createReadStream', 'exists');
