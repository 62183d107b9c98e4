// A `Cache` as the layers of memokit hold it: the public contract, with its defaults filled in, and optional extras.
import type { HeldEntry } from './held-entry';
import type { Args, Cache } from './cache';
import type { Callable } from '../types';
import type { Monitor } from './description';
import type { Slots } from './slots';

export interface OpenCache extends Cache {
  get(key: Args): HeldEntry | undefined;
  peek(key: Args): HeldEntry | undefined;
  /** A cache with `slots` tells `onStored` the entry's slot, before any callback of the user's can run. */
  set(key: Args, entry: HeldEntry, onStored?: OnStored): void;
  /** A cache with `slots` gives `test` the slot too. */
  find?(test: (entry: HeldEntry, slot?: number) => boolean): HeldEntry | undefined;
  /**
   * A short cut for `get`. The returned function gives the value that `get` would find for its arguments, and forwards
   * every other call to `miss`. That function becomes the memoized function itself: one wrapper shared by all caches
   * would call `get` from a megamorphic site, which measures over twice as slow.
   */
  hitPath?(rules: HitRules): Callable | undefined;
  /**
   * A short cut for `set` that allocates no entry, for a value that is not a promise. A cache has `put` only if the
   * cache runs no user callback, and was opened with `readsFieldsOnly`. A cache with `slots` returns the entry's slot.
   */
  put?(key: Args, value: unknown, owner: unknown): number | void;
  /** As `peek`, but it also gives an entry that has expired and is not swept yet. */
  peekExpired?(key: Args): HeldEntry | undefined;
  /** The cache of the current request. Only a `requestCache`, which holds one cache per request, has this method. */
  current?(): OpenCache | undefined;
  readonly slots?: Slots;
  readonly traits: Traits;
}

export const peekExpired = (cache: OpenCache, key: Args): HeldEntry | undefined =>
  cache.peekExpired ? cache.peekExpired(key) : cache.peek(key);

/** The cache that a call asks now, which under `requestCache` is its request's. */
export const currentOf = (cache: OpenCache): OpenCache => cache.current?.() ?? cache;

export type OnStored = (slot: number) => void;

/** What a hit path must ask before it returns a value. */
export interface HitRules {
  readonly miss: Callable;
  readonly serves: (owner: unknown, self: unknown) => boolean;
  /** A further check, made after all the others. Only for a cache with `slots`. */
  readonly guard?: Guard;
}

export interface Guard {
  /** Whether the slot's value may be served. After `true` the value is always served, so the guard may count a hit. */
  tryHit(slot: number): boolean;
}

/** What a layer needs to know about a cache's kind. A cache that is built on another passes these on. */
export interface Traits {
  /** An entry must hold no argument and no `this` alive. */
  readonly isWeak?: boolean;
  /** On a weak cache: what an entry holds in place of its `this`. An object gives a `WeakRef`. */
  readonly ownerFor?: (self: unknown) => unknown;
  /** The cache cannot count its entries. */
  readonly isUncounted?: boolean;
  /** Entries belong to one request. */
  readonly isScoped?: boolean;
  /** The `maxAge` option by which entries expire. */
  readonly maxAge?: unknown;
}

/** What a built-in recipe is told about the use of its cache, so that it can leave out what is not needed. */
export interface Usage {
  /** The function's `equals` option. */
  readonly equals?: unknown;
  /** `find` will be called, so entries must be kept in the order of their use. */
  readonly scans?: boolean;
  /**
   * Unless an entry holds a promise, only its `value` and `owner` will be read, so the cache need not keep the object.
   */
  readonly readsFieldsOnly?: boolean;
  /** A layer will keep data for each entry, such as a deadline, in columns. See slots.ts. */
  readonly needsSlots?: boolean;
  /** Under `inspect`. */
  readonly monitor?: Monitor;
}
