import { openCacheOf } from '@memokit/caches';
import {
  checkEngineOptions,
  memoizeAdvice,
  memoizeOn,
  type AnyFunction,
  type Bound,
  type WithContext,
  type Memoized,
  type MemoizeOptions,
  type UncountedMemoized,
} from '@memokit/core';

// One signature, as the compiler would report a wrong option once for each overload.
/**
 * Remembers what `fn` returns for each list of arguments. By default, objects are compared by identity (see the `key`
 * option), and every result is kept (see the `cache` option).
 *
 * @example
 * const add = memoize((a: number, b: number) => a + b);
 * add(1, 2); // runs
 * add(1, 2); // cached
 * add(2, 3); // runs
 */
export function memoize<F extends AnyFunction, Context = unknown, Uncounted extends boolean = boolean>(
  fn: F,
  options?: MemoizeOptions<F> & WithContext<Context> & { cache?: { uncounted?: Uncounted } },
): Bound<F, Context> & ([Uncounted] extends [true] ? UncountedMemoized<F> : Memoized<F>);
export function memoize<F extends AnyFunction>(fn: F, options: MemoizeOptions<F> = {}): Memoized<F> {
  checkEngineOptions(options, {}, memoizeAdvice);
  return memoizeOn(fn, options, openCacheOf(options));
}
