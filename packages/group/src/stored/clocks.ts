import { shared, type Clock } from '@memokit/core';
import { context, currentFrame, type Frame } from '../context';
import { createNode, expireAt, link, type Node } from '../graph';

const clockFor = (now: () => number): Clock => ({ now, quickNow: now });

/**
 * Makes a clock that stands still during an outermost run, whose caller needs nothing newer than the time of the call.
 * Otherwise a long build would compute its shared parts again and again, as each part would expire before its next use.
 */
function createRecheckClock(): Clock {
  const times = new WeakMap<Frame, number>();
  return clockFor(() => {
    const frame = currentFrame();
    const root = frame?.root ?? frame;
    if (!root?.key) return Date.now();
    if (!times.has(root)) times.set(root, Date.now());
    return times.get(root)!;
  });
}

/**
 * Both clocks tell the wall time. An `expiry` deadline ends a result's life. A `recheck` deadline only makes the
 * members in memory ask again, because other processes and disks do not report changes. It does not shorten a stored
 * entry's life.
 */
export const clocks = () =>
  shared('storedClocks.1', () => ({ expiry: clockFor(() => Date.now()), recheck: createRecheckClock() }));

/** What the nodes of `addDeadline` have in place of a function's name. */
export const A_DEADLINE = 'a deadline';

/**
 * Makes a run depend on a new node that has only a deadline. A deadline on the run's own node would expire the run's
 * readers, but not its own entry.
 */
export function addDeadline(reader: Node, clock: Clock, at: number): Node {
  const source = createNode({ name: A_DEADLINE, loose: new Set() });
  source.startedAt = ++context().sequence;
  expireAt(source, clock, at);
  link(reader, source);
  return source;
}
