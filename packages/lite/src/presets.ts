import { aCount, memoizePlainly, type AnyFunction, type LiteControls, type PlainCache } from '@memokit/core';
import { LruCache } from './lru-cache';
import { WeakCache } from './weak-cache';

/** A function memoized by `memokit/lite`. It is called like `F`, and also has `clear`, `delete` and `has`. */
export type LiteMemoized<F extends AnyFunction> = F & LiteControls<F>;

function memoizeOn(cache: PlainCache, fn: AnyFunction, options: unknown): AnyFunction {
  if (typeof fn !== 'function') throw new TypeError('fn takes a function');
  if (options !== undefined) throw new TypeError("For options, import from 'memokit'");
  return memoizePlainly(fn, cache);
}

/**
 * Remembers every result of `fn`, by its arguments. It has no bound, and no options.
 *
 * @example
 * const pattern = memoize((source: string) => new RegExp(source));
 * pattern('a+'); // runs
 * pattern('a+'); // cached
 */
export function memoize<F extends AnyFunction>(fn: F): LiteMemoized<F>;
export function memoize(fn: AnyFunction, options?: unknown): AnyFunction {
  return memoizeOn(new LruCache(Infinity), fn, options);
}

/**
 * Remembers the `max` most recently used results of `fn`.
 *
 * @example
 * const formatter = memoizeLru((locale: string) => new Intl.NumberFormat(locale), 500);
 * formatter('en'); // runs
 * formatter('en'); // cached
 */
export function memoizeLru<F extends AnyFunction>(fn: F, max: number): LiteMemoized<F>;
export function memoizeLru(fn: AnyFunction, max: number, options?: unknown): AnyFunction {
  const memoized = memoizeOn(new LruCache(max), fn, typeof max === 'object' ? max : options);
  if (aCount.allows(max as never)) return memoized;
  throw new RangeError(`max takes ${aCount.takes}`);
}

/**
 * Remembers each result of `fn` until one of its object arguments is garbage collected.
 *
 * @example
 * const sorted = memoizeWeak((names: string[]) => [...names].sort());
 * const names = ['b', 'a'];
 * sorted(names); // runs
 * sorted(names); // cached
 */
export function memoizeWeak<F extends AnyFunction>(fn: F): LiteMemoized<F>;
export function memoizeWeak(fn: AnyFunction, options?: unknown): AnyFunction {
  return memoizeOn(new WeakCache(), fn, options);
}
