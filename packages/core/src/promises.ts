import type { Args, Entry } from './cache';
import type { OpenCache } from './open-cache';
import { removeValue } from './remove-value';
import { settle } from './settlement';

/**
 * Before Node 24, a promise holds the `AsyncLocalStorage` stores of the code that made it, under symbols. One that
 * stays in a cache would keep that whole request alive. Only for a promise of our own, whose handler is done.
 */
export function dropAsyncContext(promise: Promise<unknown>): void {
  for (const symbol of Object.getOwnPropertySymbols(promise)) {
    if (symbol.description === 'kResourceStore') Reflect.set(promise, symbol, undefined);
  }
}

/**
 * Settles an entry when its promise does, and takes it out of the cache if that rejects. Watching a promise marks it
 * as handled, so callers get the returned one: it settles after the cache has heard, and is unhandled exactly if they
 * leave it so. `choose` gives the value to resolve to instead.
 */
export function watch(
  cache: OpenCache,
  key: Args,
  entry: Entry,
  cacheRejections: boolean | undefined,
  choose?: (value: unknown) => unknown,
): Promise<unknown> {
  const promise = entry.value as Promise<unknown>;
  entry.onSettled = [];
  entry.resolved = undefined;

  function keep(value?: unknown): void {
    try {
      if (!entry.hasFailed) entry.resolved = choose ? choose(value) : value;
      settle(entry);
    } catch (error) {
      // A callback's error rejects the callers' promise, so that must not stay.
      removeValue(cache, key, entry.value, 'rejected');
      throw error;
    }
    dropAsyncContext(watched);
  }

  const watched = promise.then(
    (value) => {
      keep(value);
      return entry.resolved;
    },
    (error: unknown) => {
      entry.hasFailed = true;
      if (cacheRejections) keep();
      else removeValue(cache, key, entry.value, 'rejected');
      throw error;
    },
  );
  // Such as `cancel`. Symbols stay behind: async hooks keep a promise's identity under them.
  for (const name in promise) Reflect.set(watched, name, Reflect.get(promise, name));
  return watched;
}
