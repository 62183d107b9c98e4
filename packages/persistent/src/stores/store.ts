import { hasMethods } from '@memokit/core';

/** Beyond some 3,000 years, stores overflow. */
export const LONGEST_TTL = 1e14;

/** Stored bytes, whole or as they arrive. An iterable is always read from, and may be left early. */
export type Body = Uint8Array | AsyncIterable<Uint8Array>;

/**
 * Keeps bytes under keys, usually outside the process. memokit checks what it reads, times the calls out and reports
 * what they throw. A key is a path of ASCII segments, of at most 250 characters.
 */
export interface Store {
  /** The bytes, or `undefined` if there are none. Any other trouble rejects. */
  get(key: string): Promise<Body | undefined>;
  /** The bytes of each key, in order, in one request. If any cannot be read, it rejects. */
  getMany?(keys: readonly string[]): Promise<(Uint8Array | undefined)[]>;
  /** Replaces the bytes. After `ttl`, a whole number of milliseconds over 0, the store may drop them. */
  set(key: string, bytes: Uint8Array, ttl?: number): Promise<void>;
  /** Succeeds also if there is nothing to delete. */
  delete(key: string): Promise<void>;
  /** As `set`; if `chunks` throws, it rejects and stores nothing. Without it, streams are buffered for `set`. */
  setStream?(key: string, chunks: AsyncIterable<Uint8Array>, ttl?: number): Promise<void>;
  /**
   * For a store with `locks`. As `set`, in one atomic step with a check that the key's lock still has this `term`.
   * Otherwise it stores nothing, and gives `false`. It is given chunks only if the store has `setStream`.
   * Without it, a write that overlaps another process's `delete` can be read until its writer takes it back.
   */
  setIfLocked?(key: string, body: Body, term: string, ttl?: number): Promise<boolean>;
  /**
   * The keys directly under a prefix that ends in `/`. Needed by `clear` and `prune`. Deeper keys may be among them, and
   * are wanted if `isDeep`. A store must then give either all of them or none.
   */
  list?(prefix: string, isDeep?: boolean): AsyncIterable<Listed>;
  /** Removes what unfinished writes left under a prefix: those that are abandoned, or `all`. */
  sweep?(prefix: string, all: boolean): Promise<void>;
  /** Needed for one computation across processes. */
  readonly locks?: Locks | undefined;
  /** Needed to tell a run which tags were invalidated while it ran. Without it, more first runs go unstored. */
  readonly logs?: Logs | undefined;
  /** The largest entry, for a store without `setStream`. Default: 32 MiB. */
  readonly maxBytes?: number | undefined;
  /** How many requests it is given at once. The others wait, and their time does not run. Default: 32. */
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

/** Locks with leases, in a namespace apart from the entries. */
export interface Locks {
  /**
   * In one atomic step: makes the lock from `claim` if there is none; or, if it is `claim.owner`'s or its lease
   * has run out, gives it to that owner and keeps its term. Either starts a new lease. Gives the lock as it then is.
   */
  acquire(key: string, claim: Claim, leaseMs: number): Promise<Claim>;
  /** Removes the lock if it is `owner`'s or, without one, whoever's it is. */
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

/** A log as it was at one instant. One that is missing is empty. */
export interface LogPart {
  readonly length: number;
  /** Its first 16 bytes. */
  readonly head: Uint8Array;
  /** Its bytes from the offset that was asked for. */
  readonly rest: Uint8Array;
}

/** Bytes that grow at their end. They share their keys with the entries, so `set` replaces a log. */
export interface Logs {
  /**
   * Adds bytes in one atomic step, and makes the log if there is none. Gives its new length. If the client may send
   * this twice, the server must put 8 unique bytes before those of a new log, so that no two logs begin alike.
   */
  append(key: string, bytes: Uint8Array): Promise<number>;
  read(places: readonly { key: string; from: number }[]): Promise<LogPart[]>;
  /** As `delete`. */
  remove(key: string): Promise<void>;
}

/** For a store that has a log whole. */
export const partOfLog = (log: Uint8Array = new Uint8Array(), from: number): LogPart => ({
  length: log.length,
  head: log.subarray(0, LOG_HEAD_BYTES),
  rest: log.subarray(from),
});

/** For the same: a log with more bytes at its end. */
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
