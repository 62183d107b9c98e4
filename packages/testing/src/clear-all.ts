import { callEach, shared, type Clearable } from '@memokit/core';
import { Targets } from './targets';

/** The global function that `clearBetweenTests` calls. Every later copy of this module uses the first one's. */
interface Hook {
  (target: Clearable): void;
  list(): Clearable[];
}

function createHook(): Hook {
  const targets = new Targets();
  return Object.assign((target: Clearable) => targets.add(target), { list: () => targets.list() });
}

const hook = shared('testing', createHook);

/**
 * Empties every memoized function, decorator and group that was made after `memokit/testing` was imported, and the
 * default store of `persist`. Call it between tests, as in `afterEach(clearAll)`.
 *
 * It takes effect at once, and a call that is in flight stores nothing. The subscribers of each group are called last.
 * If an `onEvict` or a subscriber throws, everything is still emptied, and the first error is then thrown.
 *
 * @example
 * const square = memoize((n: number) => n * n);
 * square(2); // runs
 * clearAll();
 * square(2); // runs again
 */
export function clearAll(): void {
  const targets = hook.list();
  callEach([
    ...targets.map((target) => () => target.clear?.()),
    ...targets.map((target) => () => target.afterClearAll?.()),
  ]);
}
