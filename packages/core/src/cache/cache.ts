/** A list of arguments. */
export type Args = readonly unknown[];

/** One stored result. A cache keeps the object as it is and gives it back. */
export interface Entry {
  /** What the function returned. */
  value: unknown;
}

/**
 * Where one memoized function keeps its entries. Implement it to write your own cache. A key is the list of arguments,
 * or `[key(...args)]`, and two keys are equal when `sameArgs` says so. A cache may drop an entry at any time. memokit
 * takes care of every other rule.
 */
export interface Cache {
  /** The entry under `key`. Counts as a use. */
  get(key: Args): Entry | undefined;
  /** Stores `entry`, in place of any other under `key`. */
  set(key: Args, entry: Entry): void;
  /** Drops the entry under `key`. A cache that is built on others passes `reason` on, for their `onEvict`. */
  delete(key: Args, reason?: RemovalReason): void;
  /** Drops every entry. */
  clear(): void;
  /** The number of entries. */
  size(): number;
  /** As `get`, without counting as a use. Default: `get`. */
  peek?(key: Args): Entry | undefined;
  /** The most recent entry that passes `test`. Needed only for `equals` without `key`. */
  find?(test: (entry: Entry) => boolean): Entry | undefined;
}

/**
 * What the `cache` option takes, such as `lruCache({ max: 100 })`. Each memoized function calls the recipe to get its
 * own empty cache.
 */
export interface CacheRecipe<A extends Args = Args, V = unknown> {
  (): Cache;
  /** Never set. It lets the recipe's callbacks take their types from the memoized function. */
  readonly accepts?: (value: V, args: A) => void;
}

/** A recipe whose entries cannot be counted, so that its function has no `size()`. */
export interface UncountedRecipe extends CacheRecipe {
  readonly uncounted: true;
}

/** Why an entry left its cache. */
export type RemovalReason = 'evicted' | 'expired' | 'replaced' | 'deleted' | 'cleared' | 'rejected';
