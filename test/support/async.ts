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
