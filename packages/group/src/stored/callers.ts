// Persisted functions that take no part in the graph, and what that means for the members that call them.
import { context, currentFrame, type Frame } from '../context';
import { addDeadline, clocks } from './clocks';

/** Keeps the result of the run under way, if there is one, from being served again. */
export function expireCaller(): void {
  const caller = currentFrame();
  if (caller) addDeadline(caller.node, clocks().expiry, -Infinity);
}

/** A frame without a run, so that what is read under it counts for no member further out. */
interface OutsidersFrame extends Partial<Frame> {
  outsider?: string | undefined;
}

/** Whether the running function is still known after an `await`. True once an async or persisted member exists. */
export const followsAwaits = (): boolean => !!context().storage;

/** Runs `work` outside every member, and labels it `name` until its promise settles. Requires `followsAwaits()`. */
export async function runApart(name: string, work: () => unknown): Promise<unknown> {
  const frame: OutsidersFrame = { outsider: name };
  try {
    return await context().storage!.run(frame as Frame, work);
  } finally {
    frame.outsider = undefined;
  }
}

/** The name that was given to `runApart`, if the current code runs inside `runApart`. */
export const nameOfApart = (): string | undefined =>
  (context().storage?.getStore() as OutsidersFrame | undefined)?.outsider;
