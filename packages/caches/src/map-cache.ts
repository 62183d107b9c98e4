import {
  openCache,
  usageOf,
  type CacheRecipe,
  type CallSettings,
  type OpenCache,
  type Recipe,
  type Usage,
} from '@memokit/core';
import { KeyMap } from './maps/key-map';
import { LastingKeyMap } from './maps/lasting-key-map';
import { plainRecipe } from './plain-recipe';
import { LruPolicy } from './table/policy';
import { Table } from './table/table';

export function openMap(usage: Usage): OpenCache {
  // Under a layer that keeps deadlines or nodes beside them, entries come and go.
  const RootMap = usage.needsSlots ? KeyMap : LastingKeyMap;
  const policy = usage.scans ? new LruPolicy() : undefined;
  return new Table({ policy, RootMap }, usage);
}

/** Opens the `cache` of the engine's options, or else the default. */
export function openCacheOf(settings: CallSettings & { cache?: Recipe }): OpenCache {
  const usage = usageOf(settings);
  return settings.cache ? openCache(settings.cache, usage) : openMap(usage);
}

/** Keeps every entry, with its arguments, until it is deleted. */
export function mapCache(): CacheRecipe;
export function mapCache(options?: unknown): CacheRecipe {
  return plainRecipe('mapCache', options, openMap);
}
