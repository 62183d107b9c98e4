import { LONGEST_DELAY, startTimeout, timeoutError } from '@memokit/async';
import { ignore } from './errors';

/**
 * A blocked event loop delays the store's answer too, and that is not the store's fault. So a timeout is counted in
 * slices. A short block uses up at most one slice, and a slice that ends over `LATE_MS` late does not count.
 */
const SLICES = 8;
const LATE_MS = 100;
const MOST_LATE_SLICES = 32;

/** Rejects with a `TimeoutError` after `ms`. If `work` succeeds after that, `undo` is given its result. */
export function within<T>(ms: number, what: string, work: Promise<T>, undo?: (late: T) => unknown): Promise<T> {
  const slice = Math.ceil(ms / SLICES);
  if (slice > LONGEST_DELAY) return Promise.resolve(work);
  return new Promise((resolve, reject) => {
    let slicesLeft = SLICES;
    let excusesLeft = MOST_LATE_SLICES;
    let sliceBeganAt = performance.now();
    let timer = setTimeout(endSlice, slice);

    function endSlice(): void {
      const now = performance.now();
      const isExcused = now > sliceBeganAt + slice + LATE_MS && excusesLeft-- > 0;
      if (isExcused || --slicesLeft > 0) {
        sliceBeganAt = now;
        timer = setTimeout(endSlice, slice);
        return;
      }
      reject(timeoutError(what, ms));
      if (undo) Promise.resolve(work).then(undo).catch(ignore);
    }

    Promise.resolve(work).then(
      (value) => {
        stop(timer);
        resolve(value);
      },
      (error: unknown) => {
        stop(timer);
        reject(error);
      },
    );
  });
}

/** With `unref` first, Node keeps its internal timer list for this delay. That saves the next request 3 µs. */
function stop(timer: ReturnType<typeof setTimeout>): void {
  timer.unref?.();
  clearTimeout(timer);
}

/** Calls `onTimeout` after `ms`, unless the returned function is called first. */
export type StartTimer = (ms: number, onTimeout: () => void) => () => void;

/** For the user's `timeout`, which a blocked event loop does not stretch. */
export function withinTimeout<T>(
  ms: number,
  what: string,
  work: Promise<T>,
  onTimeout: () => void,
  startTimer: StartTimer = startTimeout,
): Promise<T> {
  return new Promise((resolve, reject) => {
    const stop = startTimer(ms, () => {
      reject(timeoutError(what, ms));
      onTimeout();
    });
    work.finally(stop).then(resolve, reject);
  });
}

/** The time for a write: `timeout` again for every 4 MiB. */
export const timeToWrite = (timeout: number, bytes: number) => timeout * (1 + Math.floor(bytes / 2 ** 22));
