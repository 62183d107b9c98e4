import { atOnce } from './answers';

/** Tells the time in milliseconds. */
export interface Clock {
  now(): number;
  /** A faster `now`, for cache hits. */
  quickNow(): number;
}

/**
 * Reads `performance.now()`, which is monotonic, so changing the system time does not change any entry's lifetime. Fake
 * timers replace the global `performance`, but reading that global costs a tenth of a hit. So `quickNow` uses the
 * `performance` object that was last seen, unless a different global `Date` shows that the timers were swapped.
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

/** The clock for each `now` function in use. Functions that share a clock can compare their deadlines. */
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
