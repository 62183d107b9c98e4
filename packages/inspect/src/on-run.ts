import { aFunction, check, runListeners, type RunEvent } from '@memokit/core';
import { inFrame } from '@memokit/group';

/**
 * Calls `listener` after each run of a function that is async, persisted or in a group, with the reason why the
 * function ran. Returns a function that removes the listener. Errors that the listener throws are ignored.
 *
 * @example
 * const stop = onRun(({ reason }) => console.log(reason));
 * const getUser = memoizeAsync((id: number) => db.findUser(id));
 * await getUser(1); // runs, and the listener logs "missing"
 * await getUser(1); // cached, so the listener is not called
 * stop();
 */
export function onRun(listener: (run: RunEvent) => unknown): () => void {
  check('onRun', listener, aFunction);
  // What the listener reads is no part of the member that has made the call.
  const hear = (run: RunEvent) => inFrame(undefined, () => listener(run));
  runListeners().add(hear);
  return () => void runListeners().delete(hear);
}
