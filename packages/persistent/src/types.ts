import type { ForeignOptions, FreshnessOptions, Promised, Stats, Value } from '@memokit/async';
import type { AnyFunction, AnyGroup, Args, CacheRecipe } from '@memokit/core';
import type { Codec } from './entry/codec';
import type { BlobStore, Store } from './stores/store';

/** The options that can be set for all functions, and for each. */
export interface SharedOptions<A extends Args, V, This = unknown> extends FreshnessOptions<A, V> {
  /** Run the function on every call, and leave the store alone. Default: `false`. */
  disable?: boolean;
  /** One value that stands for the arguments, and goes through `stableKey`. Default: the arguments themselves. */
  key?: (this: This, ...args: A) => unknown;
  /**
   * Entries keep their arguments. In a group, an outdated call can then be made again by itself, and its readers do not
   * run if its value is the same. Default: `false`, as arguments may be secrets.
   */
  keepArgs?: boolean;
  /** The tags by which `invalidateTag` finds an entry. */
  tags?: (value: V, args: A) => readonly string[];
  /** A bounded cache in front of the store, such as `lruCache({ max })`. Default: none. */
  memory?: CacheRecipe<A, V>;
  /** Milliseconds for which `memory` serves a value without asking the store. Default: `1000`. */
  memoryMaxAge?: number;
  /** Gives each caller its own copy of a value. Only hits in `memory` need it. Default: those share the value. */
  copy?: (value: V) => V;
  /** Milliseconds after which a run of the function rejects its callers with a `TimeoutError`. Default: no limit. */
  timeout?: number;
  /** Replaces the default encoding of values. */
  codec?: Codec;
  /** The store whose locks to use. Default: the store itself. */
  lock?: Store;
  /** Milliseconds after which a lock that is not renewed is taken over. Default: `10_000`. */
  lockLease?: number;
  /** Milliseconds to wait for another process before computing anyway. Default: `300_000`. */
  lockWait?: number;
  /** Milliseconds after which a call to the store counts as failed. Default: `2000`, or the store's own. */
  storeTimeout?: number;
}

/** The options of `initMemoize`. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- these callbacks serve functions of any type
export interface InitOptions extends SharedOptions<any[], any> {
  /** The application's name. Default: an installed library's or tool's own, else `npm_package_name`, else that in the nearest package.json. */
  name?: string;
  /** Its version, or `null` for entries that outlast versions. Default: found as `name` is. */
  version?: string | null;
  /** Makes the functions members of a group, from `memokit/group`. Default: none. */
  group?: AnyGroup;
  /** The folder that the paths of `dependsOnFile` are stored relative to. Default: the workspace's or repository's, else the package's. */
  root?: string | URL;
  /** For a blob store that chooses its own keys: where to keep them. */
  index?: Store | BlobStore;
  /** On a miss, carry over the JSON or Buffer entry that persistent-memoize 0.0.3 left. Default: `false`. */
  readLegacy?: boolean;
}

/** The options of `persist`. */
export interface PersistOptions<F extends AnyFunction>
  extends SharedOptions<Parameters<F>, Value<F>, ThisParameterType<F>>, Pick<InitOptions, 'readLegacy'> {
  /** Change it when the function's results change. `null` leaves it out. Default: `'latest'`. */
  version?: string | null;
}

/** Counts since the function was persisted, in this process. */
export interface PersistentStats extends Stats {
  /** The hits that `memory` answered. */
  memoryHits: number;
  /** The hits that the store answered. The other hits joined a computation in this process. */
  storeHits: number;
  /** The times that a call's request to the store failed or timed out, or met a damaged entry. */
  storeFailures: number;
}

export interface TagControl {
  /** Outdates every entry of the application that has this tag, whichever function and process stored it. */
  invalidateTag(tag: string): Promise<void>;
}

/** What a persisted function can be asked to do. All but `refresh` reject if the store fails, or cannot do it. */
export interface PersistentControls<F extends AnyFunction> extends TagControl {
  /** Forgets the entry for these arguments, and tells whether there was one. */
  delete(...args: Parameters<F>): Promise<boolean>;
  /** Whether the store has an entry for these arguments that would be served at once. */
  has(...args: Parameters<F>): Promise<boolean>;
  /** Computes and stores anew. Other callers get the old value meanwhile, and still do if this fails. */
  refresh(...args: Parameters<F>): Promise<Value<F>>;
  /** Forgets every entry of this function and version. */
  clear(): Promise<void>;
  /** Removes its expired and damaged entries, then the oldest until `maxBytes` are left. Tells how many went. */
  prune(options?: { maxBytes?: number }): Promise<number>;
  stats(): PersistentStats;
}

/** `F`, always returning a promise, with the controls. */
export type Persisted<F extends AnyFunction> = Promised<F> & PersistentControls<F>;

type ForBound = 'use maxTotalBytes on the store, or memory: lruCache({ max })';

/** Memoizes `fn` in the store, under a name that no other function has. */
export type Persist = <F extends AnyFunction>(
  fn: F,
  name: string,
  options?: PersistOptions<F> & ForeignOptions<'use maxAge', ForBound>,
) => Persisted<F>;
