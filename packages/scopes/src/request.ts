import { AsyncLocalStorage } from 'node:async_hooks';
import { batching } from '@memokit/async';
import { mapCache } from '@memokit/caches';
import {
  aFunction,
  aRecipe,
  check,
  defineRecipe,
  openCache,
  shared,
  type Args,
  type CacheRecipe,
  type OpenCache,
  type Recipe,
  type UncountedRecipe,
  type Usage,
} from '@memokit/core';

let storage: AsyncLocalStorage<object> | undefined;

/** Holds an empty object for each scope, which is the key to its caches. */
const scopes = () => (storage ??= batching().scopes = shared('requestScopes', () => new AsyncLocalStorage<object>()));

/**
 * Calls `run` in a new request scope. `run`, and all the async work that it starts, get their own empty copy of each
 * `requestCache`.
 *
 * @example
 * const getUser = memoizeAsync((id: number) => db.findUser(id), { cache: requestCache() });
 * await withRequestScope(() => getUser(1)); // runs
 * await withRequestScope(() => getUser(1)); // runs: this is another request
 */
export function withRequestScope<T>(run: () => T): T {
  check('withRequestScope', run, aFunction);
  return scopes().run({}, run);
}

/**
 * A cache for one request: each `withRequestScope` gets its own `cache` (default: `mapCache()`). Outside a request
 * scope, nothing is cached.
 *
 * @example
 * const getUser = memoizeAsync((id: number) => db.findUser(id), { cache: requestCache() });
 * await withRequestScope(async () => {
 *   await getUser(1); // runs
 *   await getUser(1); // cached
 * });
 * await getUser(1); // runs: there is no request scope
 */
export function requestCache(cache: UncountedRecipe): UncountedRecipe;
export function requestCache<A extends Args = Args, V = unknown>(cache?: CacheRecipe<A, V>): CacheRecipe<A, V>;
export function requestCache(cache: Recipe = mapCache()): CacheRecipe {
  check('requestCache', cache, aRecipe);
  return defineRecipe((usage) => openPerRequest(cache, usage), { name: 'requestCache', options: { cache } }, cache);
}

function openPerRequest(recipe: Recipe, { equals, scans }: Usage): OpenCache {
  const open = () => openCache(recipe, { equals, scans });
  // Opened now, so that what it cannot do is known, and refused, when the function is memoized.
  const sample = open();
  const caches = new WeakMap<object, OpenCache>();

  function existing(): OpenCache | undefined {
    const scope = scopes().getStore();
    return scope && caches.get(scope);
  }

  function current(): OpenCache | undefined {
    const scope = scopes().getStore();
    if (scope && !caches.has(scope)) caches.set(scope, open());
    return existing();
  }

  return {
    get: (key) => existing()?.get(key),
    peek: (key) => existing()?.peek(key),
    find: sample.find && ((test) => existing()?.find!(test)),
    set: (key, entry) => current()?.set(key, entry),
    delete: (key, reason) => existing()?.delete(key, reason),
    clear: () => existing()?.clear(),
    size: () => existing()?.size() ?? 0,
    current,
    traits: { ...sample.traits, isScoped: true },
  };
}
