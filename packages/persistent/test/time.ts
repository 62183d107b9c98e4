import { setImmediate } from 'node:timers/promises';

const TIMERS = ['Timeout', 'Interval', 'Immediate'].flatMap((kind) => [`set${kind}`, `clear${kind}`]);

afterEach(() => jest.useRealTimers());

/** Stops `Date` and `performance` for this test, and gives the function that moves them on. Timers stay real. */
export function stopClocks() {
  jest.useFakeTimers({ doNotFake: [...TIMERS, 'nextTick', 'queueMicrotask'] });
  return (ms) => jest.advanceTimersByTime(ms);
}

/** Lets all work finish that waits for no timer, disk or network. */
export async function settle() {
  for (let turn = 0; turn < 20; turn++) await setImmediate();
}
