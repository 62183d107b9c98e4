// With the `key` option, an entry keeps its call's arguments only if they will be needed later. Arguments can be large,
// such as a whole request.
import type { HeldEntry } from './held-entry';
import type { Args } from './cache';
import type { OnStored, OpenCache } from './open-cache';

/** The arguments of an entry's call, for a cache's callbacks. From now on the entry keeps them. */
export function keepArgs(key: Args, entry: HeldEntry): Args {
  if (!entry.args) return key;
  entry.keepsArgs = true;
  return entry.args;
}

/** Stores an entry, and then drops the entry's arguments, unless `keepsArgs` is set. */
export function storeEntry(cache: OpenCache, key: Args, entry: HeldEntry, onStored?: OnStored): void {
  try {
    cache.set(key, entry, onStored);
  } finally {
    if (entry.args && !entry.keepsArgs) entry.args = undefined;
  }
}
