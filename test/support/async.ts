import { setTimeout as sleep } from 'node:timers/promises';

export function deferred() {
  let resolve, reject;
  const promise = new Promise((...settlers) => ([resolve, reject] = settlers));
  return { promise, resolve, reject };
}

/** A function whose calls stay pending until the test settles them through `runs`. */
export function manual() {
  const runs = [];
  const fn = (...args) => runs[runs.push({ args, ...deferred() }) - 1].promise;
  return { fn, runs };
}

/** Lets every promise reaction that is due run. */
export async function flush() {
  for (let i = 0; i < 30; i++) await undefined;
}

export function manualClock() {
  const clock = { time: 0, now: () => clock.time };
  return clock;
}

/** How a promise ends, as `{ value }` or `{ error }`. */
export const outcomeOf = (promise) =>
  promise.then(
    (value) => ({ value }),
    (error) => ({ error }),
  );

/** Waits for something that another process, or the disk, brings about. Fake timers do not stop it. */
export async function until(isSo) {
  for (let tries = 0; !(await isSo()); tries++) {
    if (tries === 1000) throw new Error(`Still not so after 50 s: ${isSo}`);
    await sleep(Math.min(tries, 50));
  }
}
