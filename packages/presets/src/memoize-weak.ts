import { checkWeak, openWeak, type WeakOptions } from '@memokit/caches';
import {
  callRules,
  memoizeOn,
  usageOf,
  type AnyFunction,
  type Bound,
  type WithContext,
  type CallOptions,
  type Memoized,
  type UncountedMemoized,
} from '@memokit/core';

type WeakCallOptions<F extends AnyFunction> = Omit<CallOptions<F>, 'equals'>;

/**
 * Remembers each result of `fn` until one of its object arguments is garbage collected. By default, the number of
 * results has no limit: `max` sets a limit.
 *
 * @example
 * const sorted = memoizeWeak((names: string[]) => [...names].sort());
 * const names = ['b', 'a'];
 * sorted(names); // runs
 * sorted(names); // cached
 * sorted(['b', 'a']); // runs: this is another array
 */
export function memoizeWeak<F extends AnyFunction, Context = unknown>(
  fn: F,
  options: { max: number } & WeakCallOptions<F> & WithContext<Context>,
): Bound<F, Context> & Memoized<F>;
export function memoizeWeak<F extends AnyFunction, Context = unknown>(
  fn: F,
  options?: WeakOptions & WeakCallOptions<F> & WithContext<Context>,
): Bound<F, Context> & UncountedMemoized<F>;
export function memoizeWeak<F extends AnyFunction>(fn: F, options: WeakOptions & WeakCallOptions<F> = {}): Memoized<F> {
  checkWeak(options, callRules);
  return memoizeOn(fn, options, openWeak(options, usageOf(options)));
}
