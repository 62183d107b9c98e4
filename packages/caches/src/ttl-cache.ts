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

/** How long entries live, beside the bounds of `lruCache` or another `cache` to keep them in. */
export interface TtlOptions<A extends Args = Args, V = unknown> extends LruOptions<A, V> {
  /** Milliseconds from when the value is there. For a promise, a function is given the resolved value. */
  maxAge: number | ((value: Awaited<V>, args: A) => number);
  /** Each hit starts the entry's life again. Default: `false`. */
  sliding?: boolean;
  /** The clock, in milliseconds. Default: `performance.now()`. */
  now?: () => number;
  /** The recipe whose entries are aged, which then has the bounds and `onEvict`. Default: an LRU of these bounds. */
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

/** Keeps each entry for `maxAge`. It sets no timer: reads check the deadline, and writes sweep. */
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
