import { checkWeak, openWeak, type WeakOptions, type WeakOptionsWith } from '@memokit/caches';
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

/** Remembers each result for as long as its object arguments live. */
export function memoizeWeak<F extends AnyFunction, Context = unknown, Max extends number | undefined = undefined>(
  fn: F,
  options?: WeakOptionsWith<Max> & WeakCallOptions<F> & WithContext<Context>,
): Bound<F, Context> & ([Max] extends [number] ? Memoized<F> : UncountedMemoized<F>);
export function memoizeWeak<F extends AnyFunction>(fn: F, options: WeakOptions & WeakCallOptions<F> = {}): Memoized<F> {
  checkWeak(options, callRules);
  return memoizeOn(fn, options, openWeak(options, usageOf(options)));
}
