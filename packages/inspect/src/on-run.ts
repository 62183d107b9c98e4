import { aFunction, check, runListeners, type RunEvent } from '@memokit/core';
import { inFrame } from '@memokit/group';

/**
 * Calls `listener` after each run of a function that is async, persisted or in a group, and tells it why the function
 * ran. Gives the function that ends this. What the listener throws is ignored.
 *
 * @example
 * const stop = onRun(({ name, reason, detail }) => console.log(name, reason, detail));
 */
export function onRun(listener: (run: RunEvent) => unknown): () => void {
  check('onRun', listener, aFunction);
  // What the listener reads is no part of the member that has made the call.
  const hear = (run: RunEvent) => inFrame(undefined, () => listener(run));
  runListeners().add(hear);
  return () => void runListeners().delete(hear);
}
