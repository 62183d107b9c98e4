import { shared, type Clock } from '@memokit/core';
import { context, currentFrame, type Frame } from '../context';
import { createNode, expireAt, link, type Node } from '../graph';

const clockFor = (now: () => number): Clock => ({ now, quickNow: now });

/**
 * It stands still within an outermost run, whose caller is owed nothing newer than its call. A long build would
 * otherwise compute its shared parts again and again, as each had expired by the time that it was done.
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
 * Both tell the wall time. A deadline by `expiry` is the end of a result's life. One by `recheck` only has the members
 * in memory ask again, as no word comes from another process or a disk, and does not shorten a stored entry's life.
 */
export const clocks = () =>
  shared('storedClocks.1', () => ({ expiry: clockFor(() => Date.now()), recheck: createRecheckClock() }));

/** What the nodes of `addDeadline` have in place of a function's name. */
export const A_DEADLINE = 'a deadline';

/** Makes a run depend on something that has no more than a deadline. One of the run's own would bind only its readers. */
export function addDeadline(reader: Node, clock: Clock, at: number): Node {
  const source = createNode({ name: A_DEADLINE, loose: new Set() });
  source.startedAt = ++context().sequence;
  expireAt(source, clock, at);
  link(reader, source);
  return source;
}
