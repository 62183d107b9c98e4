import { same } from '../rules/equality';
import type { Args, RemovalReason } from './cache';
import type { OpenCache } from './open-cache';

/** Removes the entry under `key` if it still has this value, and spares one that has taken its place. */
export function removeValue(cache: OpenCache, key: Args, value: unknown, reason: RemovalReason): void {
  const entry = cache.peek(key);
  if (entry && same(entry.value, value)) cache.delete(key, reason);
}
