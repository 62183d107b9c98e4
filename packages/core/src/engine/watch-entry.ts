import type { Args } from '../cache/cache';
import type { HeldEntry } from '../cache/held-entry';
import type { OpenCache } from '../cache/open-cache';
import { removeValue } from '../cache/remove-value';
import { abandon, settle } from '../cache/settlement';
import { dropAsyncContext, watch } from '../rules/promises';

/**
 * `watch` for the engine: it also settles the entry, so that the cache can weigh or age it, and keeps a rejection
 * under `cacheRejections`. `choose` gives the value to resolve to instead.
 */
export function watchEntry(
  cache: OpenCache,
  key: Args,
  entry: HeldEntry,
  cacheRejections: boolean | undefined,
  choose?: (value: unknown) => unknown,
): Promise<unknown> {
  entry.settlement = [];

  function forget(): void {
    abandon(entry);
    removeValue(cache, key, entry.value, 'rejected');
  }

  function keep(outcome: 'resolved' | 'rejected', value?: unknown): unknown {
    try {
      settle(entry, outcome, outcome === 'resolved' && choose ? choose(value) : value);
    } catch (error) {
      // A callback's error rejects the callers' promise, so remove that promise from the cache.
      forget();
      throw error;
    }
    return entry.resolved;
  }

  function keepRejection(): void {
    keep('rejected');
    dropAsyncContext(watched);
  }

  const promise = entry.value as Promise<unknown>;
  const watched = watch(promise, cacheRejections ? keepRejection : forget, (value) => keep('resolved', value));
  return watched;
}
