import { setImmediate } from 'node:timers/promises';

const TIMERS = ['Timeout', 'Interval', 'Immediate'].flatMap((kind) => [`set${kind}`, `clear${kind}`]);

afterEach(() => jest.useRealTimers());

/** Stops `Date` and `performance` for this test, and gives the function that moves them on. Timers stay real. */
export function stopClocks() {
  jest.useFakeTimers({ doNotFake: [...TIMERS, 'nextTick', 'queueMicrotask'] });
  return (ms) => jest.advanceTimersByTime(ms);
}

/** Stops the clocks and the timers for this test. The event loop still turns. */
export function stopTimers() {
  jest.useFakeTimers({ doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate', 'clearImmediate'] });
}

/** After `stopTimers`: moves the time on by a millisecond for each turn of the event loop, until `work` has settled. */
export async function passTimeUntil(work) {
  let isSettled = false;
  void Promise.allSettled([work]).then(() => (isSettled = true));
  for (let ms = 0; !isSettled; ms++) {
    if (ms === 60_000) throw new Error('Still pending after a minute of fake time');
    jest.advanceTimersByTime(1);
    await setImmediate();
  }
  return work;
}

/** After `stopTimers`: resolves once the test has moved the time on by `ms`. */
export const fakeDelay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

/** Resolves after `count` turns of the event loop, however long they take. */
export async function turns(count) {
  for (let turn = 0; turn < count; turn++) await setImmediate();
}

/** Lets all work finish that waits for no timer, disk or network. */
export const settle = () => turns(20);
