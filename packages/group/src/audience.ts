// Tells a group's subscribers of a change, once the change is complete.
import { callEach } from '@memokit/core';
import { duringCheck } from './checking';
import { context } from './context';
import type { Audience } from './graph';

/** Each call is a subscription of its own, even for the same listener. */
export function subscribe({ listeners }: Audience, listener: () => void): () => void {
  // The user may unsubscribe after the listener was queued in `due`.
  const subscription = () => void (listeners.has(subscription) && listener());
  listeners.add(subscription);
  return () => void listeners.delete(subscription);
}

/** The listeners that have yet to hear of a change. */
const due = /* @__PURE__ */ new Set<() => void>();

/** Tells subscribers of a complete change. If listeners throw, calls the rest and then throws the first error. */
export function announce(audiences: Audience[]): void {
  const reached = new Set(audiences);
  for (const { listeners, followers } of reached) {
    for (const listener of listeners) due.add(listener);
    for (const follower of followers.list()) reached.add(follower);
  }
  if (due.size === 0) return;
  const { depth, checks } = context();
  // A listener must not read a result that is half computed, and React refuses to hear of a change while it renders.
  if (depth > 0 || checks > 0) void Promise.resolve().then(callDue);
  else callDue();
}

/** Makes a change of several steps, then tells subscribers. Changes that callbacks make meanwhile wait until then. */
export function change<T>(audiences: Audience[], steps: () => T): T {
  try {
    return duringCheck(steps);
  } finally {
    announce(audiences);
  }
}

function callDue(): void {
  const listeners = Array.from(due);
  due.clear();
  const { storage } = context();
  // An async member may have made the change. What a listener reads must not count for that member's run.
  if (storage) storage.run(undefined, () => callEach(listeners));
  else callEach(listeners);
}
