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
/** Remembers what `fn` returns for each list of arguments. Without a `cache`, it keeps every result. */
export function memoize<F extends AnyFunction, Context = unknown, Uncounted extends boolean = boolean>(
  fn: F,
  options?: MemoizeOptions<F> & WithContext<Context> & { cache?: { uncounted?: Uncounted } },
): Bound<F, Context> & ([Uncounted] extends [true] ? UncountedMemoized<F> : Memoized<F>);
export function memoize<F extends AnyFunction>(fn: F, options: MemoizeOptions<F> = {}): Memoized<F> {
  checkEngineOptions(options, {}, memoizeAdvice);
  return memoizeOn(fn, options, openCacheOf(options));
}
