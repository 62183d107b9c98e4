import type { Promised } from '@memokit/async';
import { lastCallCache } from '@memokit/caches';
import { aBoolean, aFunction, check, checkOptions, type AnyFunction, type Callable } from '@memokit/core';
import { dequal } from 'dequal';
import { memoize } from './memoize';
import type { EqualityFn } from './memoize-one';

/** A function made by `memoizeOneAsync`. */
export type MemoizedAsyncFn<F extends AnyFunction> = Promised<F> & {
  /** Forgets the last call. */
  clear: () => void;
};

/** The options of `memoizeOneAsync`. */
export interface MemoizeOneOptions {
  /** Keep a rejected promise. Default: `false`. */
  cachePromiseRejection?: boolean;
}

/**
 * Remembers the promise of the latest call, as async-memoize-one does. `isEqual` defaults to deep equality.
 * A rejection is forgotten unless `cachePromiseRejection` is set.
 */
export function memoizeOneAsync<F extends AnyFunction>(
  fn: F,
  isEqual: EqualityFn<F & {}> = dequal,
  options: MemoizeOneOptions = {},
): MemoizedAsyncFn<F> {
  check('fn', fn, aFunction);
  check('isEqual', isEqual, aFunction);
  checkOptions(options, { cachePromiseRejection: aBoolean });
  const promising: Callable = async function (...args) {
    return fn.apply(this, args) as unknown;
  };
  const equals = isEqual as EqualityFn<Callable>;
  return memoize(promising, {
    cache: lastCallCache(),
    equals,
    cacheRejections: options.cachePromiseRejection,
  }) as unknown as MemoizedAsyncFn<F>;
}
