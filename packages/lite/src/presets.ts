import { aCount, memoizePlainly, type AnyFunction, type LiteControls, type PlainCache } from '@memokit/core';
import { LruCache } from './lru-cache';
import { WeakCache } from './weak-cache';

/** `F` with its signatures intact, and `clear`, `delete` and `has`. */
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
 */
export function memoizeLru<F extends AnyFunction>(fn: F, max: number): LiteMemoized<F>;
export function memoizeLru(fn: AnyFunction, max: number, options?: unknown): AnyFunction {
  const memoized = memoizeOn(new LruCache(max), fn, typeof max === 'object' ? max : options);
  if (aCount.allows(max as never)) return memoized;
  throw new RangeError(`max takes ${aCount.takes}`);
}

/**
 * Remembers each result of `fn` for as long as its object arguments live.
 *
 * @example
 * const total = memoizeWeak((cart: Cart) => sum(cart.prices));
 */
export function memoizeWeak<F extends AnyFunction>(fn: F): LiteMemoized<F>;
export function memoizeWeak(fn: AnyFunction, options?: unknown): AnyFunction {
  return memoizeOn(new WeakCache(), fn, options);
}
