import { atOnce } from './answers';
import type { Args } from '../cache/cache';
import { check, type Rule } from './checks';
import type { AnyFunction } from '../types';

/** The `maxAge` option: milliseconds, or a function of the value and the arguments. */
export type Lifetime = number | AnyFunction;

export const aDuration: Rule = {
  takes: '0 or more milliseconds',
  allows: (ms: number) => typeof ms === 'number' && ms >= 0,
};

export const aLifetime: Rule = {
  takes: '0 or more milliseconds, or a function',
  allows: (value) => typeof value === 'function' || aDuration.allows(value),
};

const aTime: Rule = { takes: 'a number of milliseconds', allows: (ms) => typeof ms === 'number' && !Number.isNaN(ms) };

/** How long a value may be served. A function may give less than 0, as for a token that is already out of date. */
export function lifetimeOf(maxAge: Lifetime, value: unknown, args: Args): number {
  if (typeof maxAge === 'number') return maxAge;
  const life: number = atOnce('maxAge', maxAge(value, [...args]));
  check('maxAge()', life, aTime);
  return Math.max(life, 0);
}
