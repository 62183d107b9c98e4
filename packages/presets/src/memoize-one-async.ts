import type { Promised } from '@memokit/async';
import { openLastCall } from '@memokit/caches';
import { aBoolean, aFunction, check, checkOptions, memoizeOn, type AnyFunction, type Callable } from '@memokit/core';
import { deepArgs } from '@memokit/keys';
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
 * Remembers the promise of the latest call, as async-memoize-one does. A rejection is forgotten unless
 * `cachePromiseRejection` is set.
 *
 * `isEqual` defaults to deep equality. Values whose contents cannot be compared count as different.
 *
 * @example
 * const search = memoizeOneAsync((query: { text: string }) => db.search(query.text));
 * await search({ text: 'tea' }); // runs
 * await search({ text: 'tea' }); // cached: the objects have the same contents
 */
export function memoizeOneAsync<F extends AnyFunction>(
  fn: F,
  isEqual?: EqualityFn<F & {}>,
  options?: MemoizeOneOptions,
): MemoizedAsyncFn<F>;
export function memoizeOneAsync(
  fn: Callable,
  isEqual: AnyFunction = deepArgs,
  options: MemoizeOneOptions = {},
): Callable {
  check('fn', fn, aFunction);
  check('isEqual', isEqual, aFunction);
  checkOptions(options, { cachePromiseRejection: aBoolean });
  // An `async` function would take a promise of zone.js over so late that its rejection is reported as unhandled.
  const promising: Callable = function (...args) {
    return new Promise((resolve) => resolve(fn.apply(this, args)));
  };
  const settings = { equals: isEqual, cacheRejections: options.cachePromiseRejection };
  return memoizeOn(promising, settings, openLastCall());
}
