import type { Args, RemovalReason } from '@memokit/core';

export type OnEvict<A extends Args, V> = (value: V, args: A, reason: RemovalReason) => void;

/**
 * Holds `onEvict` calls back until the cache is consistent again. The depth is 1 inside a callback, and 2
 * inside a callback that a callback caused. One that refills a full cache evicts another entry, whose
 * callback would do the same for ever, so a cache stores nothing from depth 2 on.
 */
export function createEvictions() {
  const due: (() => void)[] = [];
  let depth = 0;

  /** Runs every callback that is due, even after one has thrown. */
  const deliver = (cause = depth): void => {
    if (!due.length) return;
    const outer = depth;
    const errors = [];
    depth = cause + 1;
    for (const callback of due.splice(0)) {
      try {
        callback();
      } catch (error) {
        errors.push(error);
      }
    }
    depth = outer;
    if (errors.length) throw errors[0];
  };

  return [due, deliver, () => depth] as const;
}
