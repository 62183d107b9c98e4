// What `memoizeAsync` asks of a group. The group layer implements it, so a function outside a group pays nothing.
import type { SlottedCache } from '@memokit/caches';
import type { Args, Callable, Cause, Clock, Guard, HeldEntry, Joinable, Match, Watcher } from '@memokit/core';
import type { LateCall, LateRead } from './late-call';
import type { Terms } from './terms';

export interface AsyncJoinable extends Joinable {
  createAsyncMember(fn: Callable, parts: MemberParts): AsyncMember;
}

/** What an async function gives to the group that it joins. */
export interface MemberParts {
  readonly cache: SlottedCache;
  /** The clock of its deadlines. */
  readonly clock: Clock;
  /** Forgets all of its entries. */
  readonly clear: () => void;
}

/** An async function's place in a group. */
export interface AsyncMember extends TrackedEntries, Watcher, Guard {
  /** The cache to use in place of the one that was given. */
  readonly cache: SlottedCache;
  /**
   * Begins the run of `entry`. With `isDetached`, the run is not part of the computation that started it. Throws for a
   * cycle.
   */
  beginRun(entry: HeldEntry, call: { self: unknown; key: Args; isDetached: boolean }): TrackedRun;
  /** A number above all earlier ones, in any group. */
  nextMoment(): number;
  /**
   * The number of invalidations so far in any group. Late calls with the same count share a promise. Returns
   * `undefined` inside a member, whose calls must not be shared.
   */
  countForSharing(): number | undefined;
}

/** What the group knows of a function's entries. */
export interface TrackedEntries {
  /**
   * Whether everything that the entry has read so far is unchanged. With `mayCompute`, the check may run other members.
   */
  isCurrent(entry: HeldEntry, mayCompute: boolean): boolean;
  /** For an entry that is not current: what has changed. A group from an older version of memokit cannot tell. */
  causeOf?(entry: HeldEntry): Cause | undefined;
  /**
   * For a pending entry that is not current: true if the only reason is an invalidation that may not apply to the
   * entry.
   */
  mayBeCurrent(entry: HeldEntry): boolean;
  /** As `read`, for a late call, which the group turns away once it learns that an invalidation covers the entry. */
  readLate(entry: HeldEntry, call: LateCall): LateRead;
  /**
   * For `invalidateTag` and `deleteWhere`: marks as out of date the matched results, and the results that could not be
   * tested. Pending runs are left alone.
   */
  invalidateByValue(matches: readonly Match[]): void;
  /** Makes the computation under way depend on the entry. Throws for a cycle. */
  read(entry: HeldEntry): void;
  /** The entry is served past `freshUntil`. The pending runs that have read it can be joined until `staleUntil`. */
  serveStale(entry: HeldEntry, freshUntil: number, staleUntil: number): void;
  /** Tells the results that have read the entry that the entry's value is out of date. */
  outdate(entry: HeldEntry): void;
}

/** The group's handle on one run. */
export interface TrackedRun {
  /** Whether a late call waits for this run, or for another run that has read this run. */
  isAwaitedLate(): boolean;
  /** Turns away the late calls (see `isAwaitedLate`) that came after `coveredAt`. */
  turnAway(coveredAt: number): void;
  /** Calls `work`, and counts what it reads for this run. */
  follow(work: () => unknown): unknown;
  /** Gives the result its tags and its deadline, whether or not the cache keeps it. */
  setTerms(terms: Terms): void;
  /** Marks older, evicted results as out of date: the results for `key` or, without `key`, all of them. */
  replaceEvicted(key: Args | undefined): void;
  /** The run has failed and `old` stands in, so its callers depend on that entry too. */
  fallBackOn(old: HeldEntry): void;
  /** Whether its result is out of date already. A group from an older version of memokit cannot tell. */
  wasOvertaken?(): boolean;
  end(hasFailed: boolean): void;
}
