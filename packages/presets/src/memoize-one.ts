import { lastCallSlot } from '@memokit/caches';
import { createKernel, type AnyFunction, type Equals, type Find } from '@memokit/core';

/** Compares the arguments of a new call with those of the last one. */
export type EqualityFn<F extends AnyFunction> = (newArgs: Parameters<F>, lastArgs: Parameters<F>) => boolean;

/** A function made by `memoizeOne`. */
export type MemoizedFn<F extends AnyFunction> = {
  /** Forgets the last call. */
  clear: () => void;
  (this: ThisParameterType<F>, ...args: Parameters<F>): ReturnType<F>;
};

/** Remembers the latest call, exactly as memoize-one 6 does. `isEqual` defaults to `sameArgs`. */
export function memoizeOne<F extends AnyFunction>(fn: F, isEqual?: EqualityFn<F & {}>): MemoizedFn<F> {
  const [put, current, hitPath] = lastCallSlot(isEqual);
  const find: Find = (self, args) => {
    const last = current();
    return last && last.owner === self && (isEqual as Equals)(args, last.key) ? last : undefined;
  };
  const memoized = createKernel(fn, hitPath, () => false, put, { latest: 0 }, isEqual && find);
  return Object.assign(memoized, { clear: () => void put() }) as MemoizedFn<F>;
}
