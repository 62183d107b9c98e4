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

/** Whether a function can be told from others after an `await`. That needs an async or persisted member. */
export const followsAwaits = (): boolean => !!context().storage;

/** Runs `work` apart from every member, under a name, until its promise settles. Only if `followsAwaits`. */
export async function runApart(name: string, work: () => unknown): Promise<unknown> {
  const frame: OutsidersFrame = { outsider: name };
  try {
    return await context().storage!.run(frame as Frame, work);
  } finally {
    frame.outsider = undefined;
  }
}

/** The name under which the present code runs apart, if it does. */
export const nameOfApart = (): string | undefined =>
  (context().storage?.getStore() as OutsidersFrame | undefined)?.outsider;
