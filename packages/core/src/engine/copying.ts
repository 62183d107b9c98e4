// The `copy` option: each caller gets a copy of the stored value.
import type { Args } from '../cache/cache';
import type { OpenCache } from '../cache/open-cache';
import { isObject } from '../rules/equality';
import { shared } from '../support/shared';

export type Copy = (value: unknown) => unknown;

/**
 * Wraps a function's cache once the function's `copy` has used `replay`. It closes the sources (streams, responses and
 * generators) of the entries that leave.
 */
export interface Closer extends OpenCache {
  /** Asks `sameResult`, unless a source in `previous` can no longer be read. */
  compare(sameResult: (previous: unknown, next: unknown) => boolean, previous: unknown, next: unknown): boolean;
}

/** A function that has the `copy` option. */
export interface Copier {
  readonly copy: Copy | undefined;
  /** Gives the function's closer. The first call makes it from the cache. */
  closerBy(create: (cache: OpenCache) => Closer): Closer;
}

/** A value that is being copied, and the key that it is stored under, if it is stored. */
export interface Copied {
  readonly copier: Copier;
  readonly key: Args;
  readonly value: unknown;
  /** The value is what a promise resolved to. */
  readonly isPromised: boolean;
  /** No caller will get this copy. */
  readonly isUnused?: boolean;
}

interface Copying {
  current?: Copied | undefined;
}

let state: Copying | undefined;

/**
 * Holds the value that `copy` is copying now, so that `replay` can find the entry that a source belongs to. This is
 * shared state and not a second argument of `copy`: `structuredClone` would read a second argument as its options, and
 * a user's own `copy` would not pass the argument on.
 */
export const copying = () => (state ??= shared('copying.2', (): Copying => ({})));

export function runCopy(copied: Copied): unknown {
  const { copy } = copied.copier;
  const now = copying();
  const outer = now.current;
  now.current = copied;
  try {
    return copy!(copied.value);
  } finally {
    now.current = outer;
  }
}

/**
 * Runs `copy` on a value that no caller gets. Only `copy` knows where the sources in a value are, and `replay` must
 * see them to close them.
 */
export async function copyUnused(copied: Copied): Promise<void> {
  try {
    if (copied.copier.copy && isObject(copied.value)) await runCopy({ ...copied, isUnused: true });
  } catch {
    // No caller waits for this copy, so there is nobody to give the error to.
  }
}
