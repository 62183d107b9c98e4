import {
  aCount,
  aFunction,
  asRecipe,
  check,
  checkOptions,
  type Args,
  type CacheRecipe,
  type Rule,
  type Rules,
} from '@memokit/core';
import type { OnEvict } from './evictions';
import { createRecencyCache, type Bounds } from './recency-cache';

/** The bounds of a cache that keeps the most recently used entries. */
export interface LruOptions<A extends Args = Args, V = unknown> {
  /** The most entries to keep. Default: no limit. */
  max?: number;
  /** The most total weight to keep. Needs `weigh`. Default: no limit. */
  maxWeight?: number;
  /** An entry's weight. For a promise, it is given the resolved value. */
  weigh?: (value: Awaited<V>, args: A) => number;
  /** Hears of each entry that leaves, with what the function returned. It may use the cache. */
  onEvict?: OnEvict<A, V>;
}

const aWeight: Rule = ['a number over 0', (n: number) => typeof n === 'number' && n > 0];

export function checkBounds(options: Bounds, rules?: Rules): void {
  checkOptions(options, { max: aCount, maxWeight: aWeight, weigh: aFunction, onEvict: aFunction, ...rules });
  if (options.maxWeight) check('weigh', options.weigh, aFunction);
  if (options.weigh) check('maxWeight', options.maxWeight, aWeight);
}

/** Checks the options of `lruCache`, beside those in `rules`. */
export function checkLru(options: Bounds, rules?: Rules): void {
  checkBounds(options, rules);
  if (!options.maxWeight) check('max', options.max, aCount);
}

/** Keeps the most recently used entries, up to `max` of them or `maxWeight` in all. One bound is required. */
export function lruCache<A extends Args = Args, V = unknown>(options: LruOptions<A, V>): CacheRecipe<A, V> {
  checkLru(options);
  const bounds = { ...options };
  return asRecipe((host) => createRecencyCache(bounds, host));
}
