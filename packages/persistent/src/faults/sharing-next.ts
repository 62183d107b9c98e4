import { isWorkerd } from '@memokit/async';
import { ignore } from './errors';

/**
 * Runs `work` one round at a time. Callers during a round share the next round, as the current round may be too old.
 */
export function sharingNext<T>(work: () => Promise<T>): () => Promise<T> {
  // workerd drops a round when its request ends, and that round would block all later rounds.
  if (isWorkerd()) return work;
  let current: Promise<unknown> = Promise.resolve();
  let next: Promise<T> | undefined;
  function begin(): Promise<T> {
    next = undefined;
    return work();
  }
  return () => {
    if (!next) current = (next = current.then(begin)).catch(ignore);
    return next;
  };
}
