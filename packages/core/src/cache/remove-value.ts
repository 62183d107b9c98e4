import { same } from '../rules/equality';
import type { Args, RemovalReason } from './cache';
import type { OpenCache } from './open-cache';

/** Removes the entry under `key` only if the entry still has this value, so that a newer entry is left alone. */
export function removeValue(cache: OpenCache, key: Args, value: unknown, reason: RemovalReason): void {
  const entry = cache.peek(key);
  if (entry && same(entry.value, value)) cache.delete(key, reason);
}
