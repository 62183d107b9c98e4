// An entry whose value is a promise tells how that ends, so that a cache can weigh or age it by the resolved value.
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

/** Marks an entry as rejected that is about to be removed. Its listeners need not weigh or age it, and do not hear. */
export function abandon(entry: HeldEntry): void {
  entry.settlement = 'rejected';
}
