// The `copy` option: each caller gets a copy of the stored value.
import type { Args } from '../cache/cache';
import type { OpenCache } from '../cache/open-cache';
import { isNativePromise } from '../rules/native-promise';
import { resolvedValueOf } from '../cache/settlement';
import { shared } from '../support/shared';

export type Copy = (value: unknown) => unknown;

/** Where a value is stored. */
export interface Origin {
  readonly cache: object;
  /** Removes the value's entry, if it is still there. */
  forget(): void;
}

let state: { origin?: Origin | undefined } | undefined;

/**
 * While `copy` runs, the origin of its value, by which `replay` has a source that fails forgotten. It is no second
 * argument, as `structuredClone` would take that for its options, and a user's own `copy` would not pass it on.
 */
export const copying = () => (state ??= shared('copying.1', (): { origin?: Origin | undefined } => ({})));

/** What a caller gets of the value under `key`: a copy of it or, for a promise, of what that resolves to. */
export function copyStored(copy: Copy, stored: unknown, cache: OpenCache, key: Args): unknown {
  function copyOf(value: unknown): unknown {
    const now = copying();
    const outer = now.origin;
    now.origin = {
      cache,
      forget() {
        const entry = cache.peek(key);
        if (entry && resolvedValueOf(entry) === value) cache.delete(key, 'rejected');
      },
    };
    try {
      return copy(value);
    } finally {
      now.origin = outer;
    }
  }
  return isNativePromise(stored) ? stored.then(copyOf) : copyOf(stored);
}
