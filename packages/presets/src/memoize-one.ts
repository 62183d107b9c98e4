import { createLastCall } from '@memokit/caches';
import { clearBetweenTests, type AnyFunction, type Args, type Callable } from '@memokit/core';

/** Compares the arguments of a new call with those of the last one. */
export type EqualityFn<F extends AnyFunction> = (newArgs: Parameters<F>, lastArgs: Parameters<F>) => boolean;

/** A function made by `memoizeOne`. */
export type MemoizedFn<F extends AnyFunction> = {
  /** Forgets the last call. */
  clear: () => void;
  (this: ThisParameterType<F>, ...args: Parameters<F>): ReturnType<F>;
};

/**
 * Remembers only the latest call, exactly as memoize-one 6 does. `isEqual` defaults to `sameArgs`.
 *
 * @example
 * const add = memoizeOne((a: number, b: number) => a + b);
 * add(1, 2); // runs
 * add(1, 2); // cached
 * add(2, 3); // runs
 * add(1, 2); // runs: only the latest call is kept
 */
export function memoizeOne<F extends AnyFunction>(fn: F, isEqual?: EqualityFn<F & {}>): MemoizedFn<F>;
export function memoizeOne(fn: Callable, isEqual?: AnyFunction): MemoizedFn<Callable> {
  const { remember, forget, recall, hitPath } = createLastCall();

  function miss(this: unknown, ...args: unknown[]): unknown {
    return remember(args, fn.apply(this, args), this);
  }

  function isSame(newArgs: Args, lastArgs: Args): boolean {
    const answer: unknown = isEqual!(newArgs, lastArgs);
    if (answer instanceof Promise) throw new TypeError('isEqual must answer at once, got a promise');
    return !!answer;
  }

  function memoized(this: unknown, ...args: unknown[]): unknown {
    const last = recall();
    if (last && last.owner === this && isSame(args, last.key)) return last.value;
    return remember(args, fn.apply(this, args), this);
  }

  const result = Object.assign(isEqual ? memoized : hitPath({ miss, serves: Object.is }), { clear: forget });
  clearBetweenTests(result);
  return result;
}
