import type { Args } from './cache';
import { check, type Rule } from './options';

export type Lifetime = number | ((value: never, args: never) => number);

export const aDuration: Rule = ['0 or more milliseconds', (ms: number) => typeof ms === 'number' && ms >= 0];
export const aLifetime: Rule = [
  '0 or more milliseconds, or a function',
  (value) => typeof value === 'function' || aDuration[1](value),
];

export interface Clock {
  /** The time, for a hit. */
  read(): number;
  /** The time, for anything else. */
  now(): number;
}

/**
 * A user's clock, or else `performance.now()`: it is monotonic, so setting the system time stretches no life.
 * Fake timers replace the global, whose getter costs a tenth of a hit. So a hit asks the object that was last
 * seen there, unless a new `Date` shows that timers have been swapped since.
 */
export function createClock(custom?: () => number): Clock {
  if (custom) return { read: custom, now: custom };
  let source: { now(): number };
  let seenDate: unknown;
  function now(): number {
    seenDate = Date;
    return (source = performance).now();
  }
  return { now, read: () => (seenDate === Date ? source.now() : now()) };
}

/** How long a value may be served. A function may give less than 0, as for a token that is already out of date. */
export function lifetimeOf(maxAge: Lifetime, value: unknown, args: Args | undefined): number {
  if (typeof maxAge === 'number') return maxAge;
  const life = maxAge(value as never, [...args!] as never);
  check('maxAge()', life, ['a number of milliseconds', (ms) => typeof ms === 'number' && !Number.isNaN(ms)]);
  return Math.max(life, 0);
}
