import { closureCache } from '@memokit/caches';
import { memoizeOn, openCache, type AnyFunction, type Bound, type Memoized } from '@memokit/core';

/**
 * Remembers every result of `fn`, in one closure per argument. If you pass a `context`, `fn` always runs with that
 * `this`. Default: the caller's `this`.
 *
 * @example
 * const add = memoizeByArgument((a: number, b: number) => a + b);
 * add(1, 2); // runs
 * add(1, 2); // cached
 */
export function memoizeByArgument<F extends AnyFunction>(
  fn: F,
  context: ThisParameterType<F> | null,
): Bound<F, null> & Memoized<F>;
export function memoizeByArgument<F extends AnyFunction>(fn: F, context?: ThisParameterType<F> | null): Memoized<F>;
export function memoizeByArgument<F extends AnyFunction>(fn: F, context?: ThisParameterType<F> | null): Memoized<F> {
  return memoizeOn(fn, { context }, openCache(closureCache(), {}));
}
