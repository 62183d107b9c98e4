import { AsyncLocalStorage } from 'node:async_hooks';
import { mapCache } from '@memokit/caches';
import {
  aFunction,
  aRecipe,
  asRecipe,
  check,
  openCache,
  type Args,
  type CacheRecipe,
  type EngineCache,
} from '@memokit/core';

let scopes: AsyncLocalStorage<object> | undefined;

/** Runs `run`, and all the async work that it starts, with empty request caches of its own. */
export function withRequestScope<T>(run: () => T): T {
  check('withRequestScope', run, aFunction);
  return (scopes ??= new AsyncLocalStorage()).run({}, run);
}

/** Gives each `withRequestScope` its own `cache` (default: `mapCache()`). Outside any scope nothing is cached. */
export function requestCache<A extends Args = Args, V = unknown>(
  cache: CacheRecipe<A, V> = mapCache(),
): CacheRecipe<A, V> {
  check('requestCache', cache, aRecipe);
  return asRecipe((host) => {
    const open = () => openCache(cache, { key: host?.key, equals: host?.equals });
    // Opened now, so that what it cannot do is known, and refused, when the function is memoized.
    const { size, find, readsArgs, isWeak, maxAge } = open();
    const caches = new WeakMap<object, EngineCache>();
    const current = () => caches.get(scopes?.getStore() as object);

    return {
      get: (key) => current()?.get(key),
      peek: (key) => current()?.peek(key),
      set(key, entry) {
        const scope = scopes?.getStore();
        if (scope && !caches.has(scope)) caches.set(scope, open());
        current()?.set(key, entry);
      },
      delete: (key, reason) => current()?.delete(key, reason),
      clear: () => current()?.clear(),
      size: size && (() => current()?.size!() ?? 0),
      find: find && ((test) => current()?.find!(test)),
      readsArgs,
      isWeak,
      maxAge,
      isScoped: true,
    };
  });
}
