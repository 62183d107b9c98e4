// What the engine and the built-in caches share beyond the public `Cache`. None of it is published.
import type { Args, CacheRecipe, RemovalReason } from './cache';

export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** What the engine needs back from a cache. It need not be the object that was stored. */
export interface Stored {
  readonly value: unknown;
  /** The `this` that computed the value. */
  readonly owner: unknown;
  /** Both are there whenever the entry was stored with `args`. */
  readonly key?: unknown;
  readonly args?: Args | undefined;
}

/** An entry as the engine makes it. */
export interface Call extends Stored {
  readonly key: Args;
  value: unknown;
  owner: unknown;
  /** Taken off before storing, unless `equals` or the cache will ask for them. */
  args: Args | undefined;
  /** There if the value is a pending promise. A cache replaces it in `set` to hear of the outcome. */
  settle?: (outcome: Outcome) => void;
}

/** A promise's resolved value, or nothing for a rejection that stays cached. */
export type Outcome = [value: unknown] | [];

/**
 * Whether an entry may be served to a `this`. A hit path need not ask if the two are identical.
 * It asks last, so that a yes is a hit.
 */
export type Serves = (owner: unknown, self: unknown) => boolean;

/** What a recipe is told about the function that it makes a cache for. */
export interface Host {
  readonly key?: unknown;
  readonly equals?: unknown;
  /** Hears of each entry that leaves, `clear` aside. It must neither use the cache nor keep the entry. */
  readonly onRemove?: (entry: Stored, reason: RemovalReason) => void;
}

/** No method may depend on its `this`. */
export interface EngineCache {
  get(key: Args): Stored | undefined;
  peek(key: Args): Stored | undefined;
  set(key: Args, entry: Call): void;
  delete(key: Args, reason: RemovalReason): void;
  clear(): void;
  size?: (() => number) | undefined;
  find?: ((test: (entry: Stored) => unknown) => Stored | undefined) | undefined;
  /**
   * Gives the memoized function itself, which answers hits and forwards other calls to `miss`. One wrapper
   * shared by all caches would call `get` from a megamorphic site, and measures over twice as slow.
   * A hit path only reads its `args` and forwards them with `apply`: V8 then never allocates the array.
   */
  hitPath?: ((miss: Callable, serves: Serves) => Callable) | undefined;
  /** Truthy if the cache's callbacks are given an entry's `args`. */
  readonly readsArgs?: unknown;
  /** Entries leave without a word to `onRemove`. So it is with every cache of a user's own. */
  readonly isSilent?: boolean;
  /** Nothing but the cache may hold on to an entry or its arguments. */
  readonly isWeak?: boolean;
  /** For advice, which must not take either away: entries belong to one request, or live this long. */
  readonly isScoped?: boolean;
  readonly maxAge?: unknown;
}

export type EngineRecipe = (host?: Host) => EngineCache;

/** Gives a built-in recipe its published type. */
export const asRecipe = (recipe: EngineRecipe) => recipe as unknown as CacheRecipe;

/** Whether the engine will call `find`, for which a cache must keep its entries in order. */
export const scans = (host: Host | undefined): boolean => !!host?.equals && !host.key;
