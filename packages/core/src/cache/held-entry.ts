import type { Clock } from '../options/clock';
import type { Args, Entry } from './cache';

/**
 * The state of an entry's promise. While the promise is pending, this is the list of listeners to call when it settles.
 */
export type Settlement = (() => void)[] | 'resolved' | 'rejected';

/** Decides which value `onEvict` gets when an entry leaves whose value may also be in another entry. */
export interface Disposal {
  /** A cache with an `onEvict` calls this when it stores the entry. */
  expect?(): void;
  /** Called when the entry leaves. Returns the value for `onEvict`, or nothing if `onEvict` must not be called. */
  take(entry: HeldEntry): Entry | undefined;
}

/**
 * An `Entry` with memokit's internal fields. The fields are on the entry itself so that they reach a built-in cache
 * even when that cache is nested inside a user's own cache.
 */
export interface HeldEntry extends Entry {
  /** The `this` that the value may be served to. See rules/owner.ts. */
  owner?: unknown;
  /** The call's arguments, where the key is not just those. See entry-args.ts. */
  args?: Args | undefined;
  /** Something will ask for `args` later: `equals`, `deleteWhere` or a cache's callback. */
  keepsArgs?: boolean;
  /** Set only if the value is a promise. Read and change it through settlement.ts. */
  settlement?: Settlement;
  /** What the promise resolved to. Keeping this inside `settlement` would make each async entry an eighth larger. */
  resolved?: unknown;
  /** Chooses the value that `onEvict` gets. Default: `value`. See engine/shared-values.ts. */
  disposal?: Disposal;
  /**
   * Called with the time at which the entry will expire. A group sets this callback, to expire the results that were
   * computed from this entry.
   */
  onDeadline?: ((this: HeldEntry, clock: Clock, at: number) => void) | undefined;
}
