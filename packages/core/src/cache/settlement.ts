// An entry that holds a promise records how the promise settles, so that a cache can compute the entry's weight or
// lifetime from the resolved value.
import { callEach } from '../support/call-each';
import type { HeldEntry } from './held-entry';

export const holdsPromise = (entry: HeldEntry): boolean => entry.settlement !== undefined;

export const isPending = (entry: HeldEntry): boolean => typeof entry.settlement === 'object';

export const hasFailed = (entry: HeldEntry): boolean => entry.settlement === 'rejected';

/** The entry's value or, for a promise, what that resolved to. */
export const resolvedValueOf = (entry: HeldEntry): unknown => (holdsPromise(entry) ? entry.resolved : entry.value);

/** Calls `listener` when a pending entry settles, if the entry is to be kept. */
export function whenSettled(entry: HeldEntry, listener: () => void): void {
  (entry.settlement as (() => void)[]).push(listener);
}

/** Ends an entry's time as pending, and tells its listeners. */
export function settle(entry: HeldEntry, outcome: 'resolved' | 'rejected', value?: unknown): void {
  const listeners = entry.settlement;
  entry.settlement = outcome;
  entry.resolved = value;
  if (typeof listeners === 'object' && listeners.length > 0) callEach(listeners);
}

/**
 * Marks an entry as rejected just before its removal. The listeners are not called, as the entry needs no weight or
 * lifetime.
 */
export function abandon(entry: HeldEntry): void {
  entry.settlement = 'rejected';
}
