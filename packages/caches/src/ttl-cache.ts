import {
  aBoolean,
  aFunction,
  aLifetime,
  aRecipe,
  check,
  defineRecipe,
  refuse,
  refuseUncalled,
  type Args,
  type CacheRecipe,
  type OpenCache,
  type Recipe,
  type Rules,
  type Usage,
} from '@memokit/core';
import { AgingCache, type Aging } from './aging-cache';
import { checkBounds, openLru, type Bounds, type LruOptions, type WeightRequirements } from './lru-cache';
import { openMap } from './map-cache';
import { openWithSlots } from './slots/tracked-cache';

/** The options of `ttlCache`: how long entries live, and either the limits of `lruCache` or another `cache`. */
export interface TtlOptions<A extends Args = Args, V = unknown> extends LruOptions<A, V> {
  /**
   * How long an entry lives, in milliseconds, or a function that returns this time. For a promise, the time starts when
   * the promise resolves, and `value` is the resolved value.
   */
  maxAge: number | ((value: Awaited<V>, args: A) => number);
  /** Whether each hit restarts the entry's `maxAge`. Default: `false`. */
  sliding?: boolean;
  /** The clock, in milliseconds. Default: `performance.now()`. */
  now?: () => number;
  /**
   * The cache that holds the entries. If you pass it, set the limits and `onEvict` on that cache. Default: an LRU cache
   * with the limits given here.
   */
  cache?: CacheRecipe<A, V>;
}

/** As `WeightRequirements`, and no bound may stand beside `cache`. A type that has every bound is a declared one. */
export type TtlRequirements<Given extends PropertyKey> = WeightRequirements<Given> &
  ('max' | 'maxWeight' extends Given
    ? unknown
    : 'cache' extends Given
      ? { cache?: undefined } | { [Name in keyof LruOptions]?: undefined }
      : unknown);

/** `TtlOptions`, whatever the function. */
type TtlSettings = Aging & Bounds & { readonly cache?: Recipe | undefined };

const BOUNDS = ['max', 'maxWeight', 'weigh', 'onEvict'] as const;

const boundIn = (settings: Bounds) => BOUNDS.find((name) => settings[name] !== undefined);

/** Checks the options of `ttlCache`, beside those in `rules`. */
export function checkTtl(options: TtlSettings, rules?: Rules): TtlSettings {
  const settings = checkBounds(options, {
    maxAge: aLifetime,
    sliding: aBoolean,
    now: aFunction,
    cache: aRecipe,
    ...rules,
  });
  check('maxAge', options.maxAge, aLifetime);
  const bound = options.cache && boundIn(options);
  if (bound) refuse(`${bound} is not an option beside cache: give it to that recipe`, options[bound]);
  return settings;
}

export function openTtl(settings: TtlSettings, usage: Usage): OpenCache {
  const recipe = settings.cache ?? defineRecipe(boundIn(settings) ? (usage) => openLru(settings, usage) : openMap);
  return new AgingCache(openWithSlots(recipe, usage), settings, usage);
}

/**
 * A cache that keeps each entry for `maxAge` milliseconds. It sets no timer: a read checks the entry's age, and a write
 * removes expired entries.
 *
 * @example
 * const read = memoize((path: string) => readFileSync(path, 'utf8'), { cache: ttlCache({ maxAge: 60_000 }) });
 * read('motd.txt'); // runs
 * read('motd.txt'); // cached, until a minute has passed
 */
export function ttlCache<A extends Args = Args, V = unknown, Given extends keyof TtlOptions = keyof TtlOptions>(
  options: TtlOptions<A, V> & TtlRequirements<Given> & { cache: { uncounted: true } },
): CacheRecipe<A, V> & { readonly uncounted: true };
export function ttlCache<A extends Args = Args, V = unknown, Given extends keyof TtlOptions = keyof TtlOptions>(
  options: TtlOptions<A, V> & TtlRequirements<Given>,
): CacheRecipe<A, V>;
export function ttlCache(options: TtlSettings): CacheRecipe {
  if (options === undefined) refuseUncalled('ttlCache', '{ maxAge }');
  const settings = checkTtl(options);
  return defineRecipe((usage) => openTtl(settings, usage), { name: 'ttlCache', options: settings }, settings.cache);
}
