import type { Clock } from '@memokit/core';

/** Functions may have different clocks, whose times cannot be compared. */
export interface Deadline {
  readonly clock: Clock;
  readonly at: number;
  /** The time that was left when the deadline was set. */
  readonly life: number;
  /** Set once the result is served stale: the time when stale serving ends. Older versions do not set this. */
  staleUntil?: number;
}

type Deadlines = readonly Deadline[] | undefined;

/** For each clock, the earlier deadline. Lists are never changed, so they can be shared. */
export function earliest(some: Deadlines, others: Deadlines): Deadlines {
  if (!some || !others) return some ?? others;
  let merged = some;
  for (const deadline of others) {
    const rival = merged.find(({ clock }) => clock === deadline.clock);
    if (!rival || deadline.at < rival.at) merged = [...merged.filter((other) => other !== rival), deadline];
  }
  return merged;
}

export const hasPassed = (deadlines: Deadlines): boolean =>
  deadlines !== undefined && deadlines.some(({ clock, at }) => clock.quickNow() >= at);

/** Whether each deadline is still to come, or else is that of a result which may still be served stale. */
export const allowServing = (deadlines: Deadlines = []): boolean =>
  deadlines.every(({ clock, at, staleUntil = at }) => clock.quickNow() < staleUntil);

/** Notes that a result is served past its deadline `at`, as it may be until `staleUntil`. */
export function noteStale(deadlines: Deadlines, clock: Clock, at: number, staleUntil: number): void {
  const own = deadlines?.find((deadline) => deadline.clock === clock && deadline.at === at);
  if (own) own.staleUntil = staleUntil;
}
