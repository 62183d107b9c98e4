import { atOnce } from './answers';

/** Tells the time in milliseconds. */
export interface Clock {
  now(): number;
  /** As `now`, for a hit. */
  quickNow(): number;
}

/**
 * `performance.now()`: it is monotonic, so setting the system time stretches no life. Fake timers replace the global,
 * whose getter costs a tenth of a hit. So a hit asks the object that was last seen there, unless a new `Date` shows
 * that timers have been swapped since.
 */
class MonotonicClock implements Clock {
  #source: { now(): number } = performance;
  #seenDate = Date;

  now(): number {
    this.#seenDate = Date;
    this.#source = performance;
    return this.#source.now();
  }

  quickNow(): number {
    return this.#seenDate === Date ? this.#source.now() : this.now();
  }
}

/** By its `now`, each clock that is in use. Functions that have the same one can compare their deadlines. */
let clocks: WeakMap<object, Clock> | undefined;

/** The clock for a `now` option. */
export function clockOf(now?: () => number): Clock {
  const name = now ?? MonotonicClock;
  let clock = (clocks ??= new WeakMap()).get(name);
  if (!clock) {
    const read = () => atOnce('now', now!());
    clocks.set(name, (clock = now ? { now: read, quickNow: read } : new MonotonicClock()));
  }
  return clock;
}
