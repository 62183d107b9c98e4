import type { ForeignOptions, FreshnessOptions, Promised, Stats, Value } from '@memokit/async';
import type { AnyFunction, AnyGroup, Args, CacheRecipe } from '@memokit/core';
import type { Codec } from './entry/codec';
import type { BlobStore, Store } from './stores/store';

/** The options that both `initMemoize` (for all functions) and `persist` (for one function) take. */
export interface SharedOptions<A extends Args, V, This = unknown> extends FreshnessOptions<A, V> {
  /** Run the function on every call, and leave the store alone. Default: `false`. */
  disable?: boolean;
  /** Returns the value that identifies a call, which then goes through `stableKey`. Default: all the arguments. */
  key?: (this: This, ...args: A) => unknown;
  /**
   * Stores the arguments with each entry. In a group, an outdated inner call can then be repeated alone, and its
   * callers do not run if its value is unchanged. Default: `false`, because arguments may be secrets.
   */
  keepArgs?: boolean;
  /** Returns the tags of a result, so that `invalidateTag` can find its entry. Default: no tags. */
  tags?: (value: V, args: A) => readonly string[];
  /** A bounded cache in front of the store, such as `lruCache({ max })`. Default: none. */
  memory?: CacheRecipe<A, V>;
  /** Milliseconds for which `memory` serves a value without asking the store. Default: `1000`. */
  memoryMaxAge?: number;
  /** Gives each caller its own copy of a value. Only hits in `memory` need this. Default: they share one value. */
  copy?: (value: V) => V;
  /** Milliseconds after which a run of the function rejects its callers with a `TimeoutError`. Default: no limit. */
  timeout?: number;
  /** Your own encoding of values. Default: the built-in encoding, which keeps types such as `Date` and `Map`. */
  codec?: Codec;
  /** Another store whose locks to use, for a store that has none. Default: the store's own locks. */
  lock?: Store;
  /** Milliseconds after which another process may take over a lock that was not renewed. Default: `10_000`. */
  lockLease?: number;
  /** Milliseconds to wait for another process before computing anyway. Default: `300_000`. */
  lockWait?: number;
  /** Milliseconds after which a request to the store counts as failed. Default: the store's `timeout`, or `2000`. */
  storeTimeout?: number;
}

/** The options of `initMemoize`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- these callbacks serve functions of any type
export interface InitOptions extends SharedOptions<any[], any> {
  /**
   * The application's name, which is part of every key. Default: the name of the installed library or tool that calls
   * `initMemoize`, else `npm_package_name`, else the name in the nearest package.json.
   */
  name?: string;
  /**
   * The application's version. Each version has its own entries, and `null` keeps entries across versions. Default:
   * found in the same places as `name`.
   */
  version?: string | null;
  /** Adds every persisted function to this group, made by `createGroup`. Default: none. */
  group?: AnyGroup;
  /**
   * The paths of `dependsOnFile` are stored relative to this folder. Default: the root of the workspace or repository,
   * else the folder of the package.
   */
  root?: string | URL;
  /** For a blob store that chooses its own keys: a second store that remembers those keys. Default: none. */
  index?: Store | BlobStore;
  /** On a miss, reuse the JSON or Buffer entry that persistent-memoize 0.0.3 stored. Default: `false`. */
  readLegacy?: boolean;
}

/** The options of `persist`. */
export interface PersistOptions<F extends AnyFunction>
  extends SharedOptions<Parameters<F>, Value<F>, ThisParameterType<F>>, Pick<InitOptions, 'readLegacy'> {
  /** The function's version. Change it when the results change. `null` leaves it out of keys. Default: `'latest'`. */
  version?: string | null;
}

/** What `stats()` returns: the counts in this process since `persist` was called. */
export interface PersistentStats extends Stats {
  /** The hits that `memory` answered. */
  memoryHits: number;
  /** The hits that the store answered. All remaining hits waited for the same call in progress in this process. */
  storeHits: number;
  /** How often a call's request to the store failed, timed out or found a damaged entry. */
  storeFailures: number;
}

export interface TagControl {
  /** Invalidates every entry of the application that has this tag, whichever function or process stored it. */
  invalidateTag(tag: string): Promise<void>;
}

/**
 * The methods of a persisted function. The async methods, except `refresh`, reject if the store fails or does not
 * support the operation.
 */
export interface PersistentControls<F extends AnyFunction> extends TagControl {
  /** Removes the entry for these arguments, and tells whether there was an entry. */
  delete(...args: Parameters<F>): Promise<boolean>;
  /** Whether the store has an entry for these arguments that would be served at once. */
  has(...args: Parameters<F>): Promise<boolean>;
  /** Runs the function and stores the new result. Other callers get the old value meanwhile, or if the run fails. */
  refresh(...args: Parameters<F>): Promise<Value<F>>;
  /** Removes every entry of this function and version. */
  clear(): Promise<void>;
  /**
   * Removes the function's expired and damaged entries. With `maxBytes`, also removes the oldest entries until the rest
   * fit. Returns the number of entries removed.
   */
  prune(options?: { maxBytes?: number }): Promise<number>;
  /** Returns the counts of hits, misses and failures in this process. */
  stats(): PersistentStats;
}

/** A persisted function. It takes the arguments of `F`, always returns a promise, and has methods like `delete`. */
export type Persisted<F extends AnyFunction> = Promised<F> & PersistentControls<F>;

type ForBound = 'use maxTotalBytes on the store, or memory: lruCache({ max })';

/** The `persist` function, which `initMemoize` returns. */
export type Persist =
  /**
   * Memoizes `fn` in the store. `name` identifies its entries, so no other function may have the same name.
   *
   * @example
   * const persist = initMemoize(memoryStore(), { name: 'shop' });
   * const square = persist((n: number) => n * n, 'square', { maxAge: 60_000 });
   * await square(4); // runs
   * await square(4); // does not run, for one minute
   * await square.delete(4);
   * await square(4); // runs again
   */
  <F extends AnyFunction>(
    fn: F,
    name: string,
    options?: PersistOptions<F> & ForeignOptions<'use maxAge', ForBound>,
  ) => Persisted<F>;
