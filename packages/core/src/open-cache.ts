// A `Cache` as the layers of memokit hold it: the public contract, with its defaults filled in, and optional extras.
import type { Args, Cache, Entry, RemovalReason } from './cache';
import type { Callable } from './types';

export interface OpenCache extends Cache {
  peek(key: Args): Entry | undefined;
  /** A cache with `slots` tells `onStored` the entry's slot, before any callback of the user's can run. */
  set(key: Args, entry: Entry, onStored?: OnStored): void;
  /** A cache with `slots` gives `test` the slot too. */
  find?(test: (entry: Entry, slot?: number) => boolean): Entry | undefined;
  /**
   * A short cut for `get`: a function that returns the value that `get` would find for its arguments, and
   * forwards every other call to `miss`. It becomes the memoized function itself, since one wrapper shared by all
   * caches would call `get` from a megamorphic site, which measures over twice as slow.
   */
  hitPath?(rules: HitRules): Callable;
  /** As `peek`, but it also gives an entry that has expired and is not swept yet. */
  peekExpired?(key: Args): Entry | undefined;
  /** The cache of the current request, if this one stands for one per request. */
  current?(): OpenCache | undefined;
  readonly slots?: Slots;
  readonly traits: Traits;
}

export const peekExpired = (cache: OpenCache, key: Args): Entry | undefined =>
  cache.peekExpired ? cache.peekExpired(key) : cache.peek(key);

/** The cache that a call asks now, which under `requestCache` is its request's. */
export const currentOf = (cache: OpenCache): OpenCache => cache.current?.() ?? cache;

export type OnStored = (slot: number) => void;

/** What a hit path must ask before it returns a value. */
export interface HitRules {
  readonly miss: Callable;
  readonly serves: (owner: unknown, self: unknown) => boolean;
  /** Only for a cache with `slots`. It is asked last. */
  readonly guard?: Guard;
}

export interface Guard {
  /** Whether the slot's value may be served. A yes is a hit, which the guard may count. */
  tryHit(slot: number): boolean;
}

/** What a layer needs to know about a cache's kind. A cache that is built on another passes these on. */
export interface Traits {
  /** An entry must hold no argument and no `this` alive. */
  readonly isWeak?: boolean;
  /** On a weak cache: what an entry holds in place of its `this`. An object gives a `WeakRef`. */
  readonly ownerFor?: (self: unknown) => unknown;
  /** It cannot tell its size. */
  readonly isUncounted?: boolean;
  /** Entries belong to one request. */
  readonly isScoped?: boolean;
  /** The `maxAge` option by which entries expire. */
  readonly maxAge?: unknown;
  /** What the entries weigh now, under `maxWeight`. */
  readonly totalWeight?: () => number;
  /** The call of a built-in recipe that made it, for `inspect` to advise a change to. */
  readonly recipe?: {
    readonly name: string;
    readonly options?: object;
    /** Of the cache that this one is built on. */
    readonly inner?: Traits;
  };
}

/** What a built-in recipe is told about the use of its cache, so that it can leave out what is not needed. */
export interface Usage {
  /** The function's `equals` option. */
  readonly equals?: unknown;
  /** `find` will be called, so entries must be kept in the order of their use. */
  readonly scans?: boolean;
  /** Of a plain entry only `value` and `owner` will be read, so the cache need not keep the object. */
  readonly readsFieldsOnly?: boolean;
  /** A layer will keep columns beside the entries. */
  readonly needsSlots?: boolean;
  readonly onExpire?: (key: Args) => void;
}

/**
 * The entries of a cache, numbered from 0 without gaps, so that a layer can keep deadlines or tags beside them.
 * Removing an entry moves another into its slot, so a slot number is good only until the next write.
 */
export interface Slots {
  readonly count: number;
  /** The slot of an entry that was stored under `key`, unless it is known to have left. Of a plain entry under `readsFieldsOnly`, only the key is compared. */
  slotOf(key: Args, entry: Entry): number | undefined;
  /** Nothing, if the entry has left unannounced or is out of reach. */
  at(slot: number): Match | undefined;
  remove(slot: number, reason: RemovalReason): void;
  attach(column: Column): void;
  /** Vacates the slots whose entries have left unannounced, where that can happen: those of `key`, or else all. */
  prune?(key?: Args): void;
}

/** An entry, and the key that it is under. */
export interface Match {
  readonly key: Args;
  readonly entry: Entry;
}

/** Something that is kept for each slot. */
export interface Column {
  /** The slot's entry has left. */
  vacate(slot: number): void;
  /** An entry moves to a slot that was vacated. */
  move(from: number, to: number): void;
  /** Makes room for just so many slots. Those beyond are vacant, except with 0, which forgets everything. */
  resize(capacity: number): void;
}
