import { sameArgs, type Args, type CacheRecipe, type HeldEntry, type OpenCache } from '@memokit/core';
import { createLastCall } from './last-call';
import { plainRecipe } from './plain-recipe';
import { LruPolicy } from './table/policy';
import { Table } from './table/table';

export function openLastCall(): OpenCache {
  const last = createLastCall();
  let kept: HeldEntry | undefined;

  const get = (key: Args) => (kept && sameArgs(key, last.recall()!.key) ? kept : undefined);

  function clear(): void {
    kept = undefined;
    last.forget();
  }

  return {
    get,
    peek: get,
    find(test) {
      const entry = kept;
      return entry && test(entry) ? entry : undefined;
    },
    set(key, entry) {
      last.remember(key, entry.value, entry.owner);
      kept = entry;
    },
    delete(key) {
      if (get(key)) clear();
    },
    clear,
    size: () => (kept ? 1 : 0),
    hitPath: last.hitPath,
    traits: {},
  };
}

/**
 * A cache that keeps only the latest call.
 *
 * @example
 * const square = memoize((n: number) => n * n, { cache: lastCallCache() });
 * square(2); // runs
 * square(2); // cached
 * square(3); // runs, and replaces the result for 2
 */
export function lastCallCache(): CacheRecipe;
export function lastCallCache(options?: unknown): CacheRecipe {
  return plainRecipe('lastCallCache', options, (usage) =>
    usage.needsSlots ? new Table({ max: 1, policy: new LruPolicy() }, usage) : openLastCall(),
  );
}
