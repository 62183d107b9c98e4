import {
  openCache,
  usageOf,
  type CacheRecipe,
  type CallSettings,
  type OpenCache,
  type Recipe,
  type Usage,
} from '@memokit/core';
import { LastingKeyMap } from './maps/lasting-key-map';
import { plainRecipe } from './plain-recipe';
import type { SlottedCache } from './slots/tracked-cache';
import { LruPolicy } from './table/policy';
import { Table } from './table/table';

const policyFor = (usage: Usage) => (usage.scans ? new LruPolicy() : undefined);

/** For a layer that keeps deadlines or nodes beside the entries, under which those come and go. */
export const openSlottedMap = (usage: Usage): SlottedCache => new Table({ policy: policyFor(usage) }, usage);

export function openMap(usage: Usage): OpenCache {
  return usage.needsSlots
    ? openSlottedMap(usage)
    : new Table({ policy: policyFor(usage), RootMap: LastingKeyMap }, usage);
}

/** Opens the `cache` of the engine's options, or else the default. */
export function openCacheOf(settings: CallSettings & { cache?: Recipe }): OpenCache {
  const usage = usageOf(settings);
  return settings.cache ? openCache(settings.cache, usage) : openMap(usage);
}

/**
 * The default cache. It has no limit: it keeps every entry, with its arguments, until you delete the entry.
 *
 * @example
 * const square = memoize((n: number) => n * n, { cache: mapCache() });
 * square(2); // runs
 * square(2); // cached
 */
export function mapCache(): CacheRecipe;
export function mapCache(options?: unknown): CacheRecipe {
  return plainRecipe('mapCache', options, openMap);
}
