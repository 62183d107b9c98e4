import type { Clock } from '../options/clock';
import type { Args, Entry } from './cache';

/** How far a promise has come. While it is pending, this is the list of those who want to hear when it settles. */
export type Settlement = (() => void)[] | 'resolved' | 'rejected';

/** Decides what `onEvict` hears of an entry whose value another entry may have too. */
export interface Disposal {
  /** A cache with an `onEvict` calls this when it stores the entry. */
  expect?(): void;
  /** The entry leaves. Gives the value that `onEvict` is to hear of, or nothing if it is not to be called. */
  take(entry: HeldEntry): Entry | undefined;
}

/**
 * An `Entry` as the layers of memokit hold it. What they know of a result travels in the entry itself, so that it
 * reaches a built-in cache even when that is nested inside a user's own.
 */
export interface HeldEntry extends Entry {
  /** The `this` that the value may be served to. See rules/owner.ts. */
  owner?: unknown;
  /** The call's arguments, where the key is not just those. See entry-args.ts. */
  args?: Args | undefined;
  /** Something will ask for `args` later: `equals`, `deleteWhere` or a cache's callback. */
  keepsArgs?: boolean;
  /** Only an entry whose value is a promise has one. Use it through settlement.ts. */
  settlement?: Settlement;
  /** What the promise resolved to. Inside `settlement`, it would make each async entry an eighth larger. */
  resolved?: unknown;
  /** Default: `onEvict` hears of `value`. See engine/shared-values.ts. */
  disposal?: Disposal;
  /** Hears when the entry will expire. A group sets it, to expire the results that were computed from this one. */
  onDeadline?: ((this: HeldEntry, clock: Clock, at: number) => void) | undefined;
}
