import { checkLru, openLru, type LruOptions, type LruRequirements } from '@memokit/caches';
import {
  callRules,
  memoizeOn,
  usageOf,
  type AnyFunction,
  type Bound,
  type WithContext,
  type CallOptions,
  type Memoized,
} from '@memokit/core';

type OptionName = keyof LruOptions | keyof CallOptions<AnyFunction>;

/**
 * Remembers the most recently used results of `fn`. Pass the number of results to keep, or the options of `lruCache`.
 *
 * @example
 * const square = memoizeLru((n: number) => n * n, 2);
 * square(1); // runs
 * square(2); // runs
 * square(1); // cached
 * square(3); // runs, and evicts the result for 2
 */
export function memoizeLru<F extends AnyFunction, Context = unknown, Given extends OptionName = OptionName>(
  fn: F,
  maxOrOptions:
    | number
    | (LruOptions<Parameters<F>, ReturnType<F>> & CallOptions<F> & WithContext<Context> & LruRequirements<Given>),
): Bound<F, Context> & Memoized<F>;
export function memoizeLru<F extends AnyFunction>(
  fn: F,
  maxOrOptions: number | (LruOptions<Parameters<F>, ReturnType<F>> & CallOptions<F>),
): Memoized<F> {
  const options: Exclude<typeof maxOrOptions, number> =
    typeof maxOrOptions === 'object' ? maxOrOptions : { max: maxOrOptions };
  checkLru(options, callRules);
  return memoizeOn(fn, options, openLru(options, usageOf(options)));
}
