import {
  aCount,
  aFunction,
  check,
  checkOptions,
  defineRecipe,
  refuseUncalled,
  type AnyFunction,
  type Args,
  type CacheRecipe,
  type OpenCache,
  type Rule,
  type Rules,
  type Usage,
} from '@memokit/core';
import type { OnEvict } from './table/eviction-callbacks';
import { LruPolicy } from './table/policy';
import { Table } from './table/table';
import { WeightedTable } from './table/weighted-table';

/** The bounds of a cache that keeps the most recently used entries. */
export interface LruOptions<A extends Args = Args, V = unknown> {
  /** The most entries to keep. Default: no limit. */
  max?: number;
  /** The most total weight to keep. Needs `weigh`. Default: no limit. */
  maxWeight?: number;
  /** Returns an entry's weight, such as its size in bytes. For a promise, `value` is the resolved value. */
  weigh?: (value: Awaited<V>, args: A) => number;
  /** Called for each entry that leaves the cache, with the function's result. It may use the cache. Default: none. */
  onEvict?: OnEvict<A, V>;
}

/**
 * What `maxWeight` and `weigh` require of each other. `Given` is inferred: the names that the argument's type has.
 * So a literal that lacks an option is an error, while a value of type `LruOptions`, which may have it, is not.
 */
export type WeightRequirements<Given extends PropertyKey> = { [Name in Given]?: unknown } & ('weigh' extends Given
  ? unknown
  : { weigh: unknown } | { maxWeight?: undefined }) &
  ('maxWeight' extends Given ? unknown : { maxWeight: number } | { weigh?: undefined });

/** As `WeightRequirements`, and there must be a bound. */
export type LruRequirements<Given extends PropertyKey> = WeightRequirements<Given> &
  ([Given & ('max' | 'maxWeight')] extends [never] ? { max: number } | { maxWeight: number } : unknown);

/** `LruOptions`, whatever the function. */
export interface Bounds {
  readonly max?: number | undefined;
  readonly maxWeight?: number | undefined;
  readonly weigh?: AnyFunction | undefined;
  readonly onEvict?: AnyFunction | undefined;
}

const aWeight: Rule = { takes: 'a number over 0', allows: (n: number) => typeof n === 'number' && n > 0 };

/** Checks `Bounds`, beside the options in `rules`. */
export function checkBounds<T extends Bounds>(options: T, rules?: Rules): T {
  // Spreading `rules` takes twice as long, each time that a function is made.
  const all = Object.assign({ max: aCount, maxWeight: aWeight, weigh: aFunction, onEvict: aFunction }, rules);
  const bounds = checkOptions(options, all);
  if (bounds.maxWeight) check('weigh', bounds.weigh, aFunction);
  if (bounds.weigh) check('maxWeight', bounds.maxWeight, aWeight);
  return bounds;
}

/** Checks the options of `lruCache`, beside those in `rules`. */
export function checkLru<T extends Bounds>(options: T, rules?: Rules): T {
  const bounds = checkBounds(options, rules);
  if (!bounds.maxWeight) check('max', bounds.max, aCount);
  return bounds;
}

export function openLru(bounds: Bounds, usage: Usage): OpenCache {
  const { max, maxWeight, weigh, onEvict } = bounds;
  const options = { max, policy: new LruPolicy(), onEvict };
  return weigh ? new WeightedTable(options, usage, maxWeight!, weigh) : new Table(options, usage);
}

/**
 * A cache that keeps the most recently used entries, up to `max` entries or a total weight of `maxWeight`. At least one
 * of the two limits is required.
 *
 * @example
 * const square = memoize((n: number) => n * n, { cache: lruCache({ max: 2 }) });
 * square(1); // runs
 * square(2); // runs
 * square(1); // cached
 * square(3); // runs, and evicts the result for 2
 */
export function lruCache<A extends Args = Args, V = unknown, Given extends keyof LruOptions = keyof LruOptions>(
  options: LruOptions<A, V> & LruRequirements<Given>,
): CacheRecipe<A, V>;
export function lruCache(options: Bounds): CacheRecipe {
  if (options === undefined) refuseUncalled('lruCache', '{ max }');
  const bounds = checkLru(options);
  return defineRecipe((usage) => openLru(bounds, usage), { name: 'lruCache', options: bounds });
}
