import {
  asyncAdvice,
  asyncRules,
  type AsyncMemoized,
  type GivenOptions,
  type MoreCalls,
  type UncountedAsyncMemoized,
} from '@memokit/async';
import {
  aBoolean,
  aCount,
  aFunction,
  check,
  checkEngineOptions,
  isObject,
  memoizeAdvice,
  refuse,
  type AnyFunction,
  type Bound,
  type Memoized,
  type Rule,
  type UncountedMemoized,
  type WithContext,
} from '@memokit/core';
import { inspectAsync } from './inspect-async';
import { inspectSync } from './inspect-sync';
import type { InspectionOptions, InspectOptions, InspectSettings, Reporting, WithoutAsyncOptions } from './types';

const aShare: Rule = {
  takes: 'a number from 0 to 1',
  allows: (n: number) => typeof n === 'number' && n >= 0 && n <= 1,
};

/** The name counts even if its value is `undefined`, so that a missing setting cannot change the engine. */
const hasAsyncOption = (options: unknown) =>
  isObject(options) && Object.keys(asyncRules()).some((name) => Object.hasOwn(options, name));

/**
 * Use it in place of `memoize` to learn whether memoizing helps. The function gets a `report()` method, which also says
 * what to change.
 *
 * @example
 * const square = inspect((n: number) => n * n);
 * square(2); // runs
 * square(2); // cached
 * square.report().hitRate; // 0.5
 */
export function inspect<F extends AnyFunction, Context = unknown>(
  fn: F,
  options: InspectOptions<F> & WithContext<Context> & WithoutAsyncOptions & { cache: { uncounted: true } },
): Bound<F, Context> & UncountedMemoized<F> & Reporting;
export function inspect<F extends AnyFunction, Context = unknown>(
  fn: F,
  options?: InspectOptions<F> & WithContext<Context> & WithoutAsyncOptions,
): Bound<F, Context> & Memoized<F> & Reporting;
/** With an option that only `memoizeAsync` takes, such as `maxAge`, `inspect` takes the place of `memoizeAsync`. */
export function inspect<
  F extends AnyFunction,
  Abortable extends boolean = boolean,
  Context = unknown,
  Uncounted extends boolean = boolean,
>(
  fn: F,
  options: GivenOptions<F, Abortable, Context> & InspectionOptions & { cache?: { uncounted?: Uncounted } },
): MoreCalls<F, Abortable, Context> &
  ([Uncounted] extends [true] ? UncountedAsyncMemoized<F> : AsyncMemoized<F>) &
  Reporting;
export function inspect(fn: AnyFunction, options: object = {}): unknown {
  const isAsync = hasAsyncOption(options);
  // Checked before they are wrapped, as a wrapper would hide that a callback is an async function.
  const settings: InspectSettings = checkEngineOptions(
    options,
    { ...(isAsync && asyncRules()), verify: aShare, maxTracked: aCount, showArguments: aBoolean },
    isAsync ? asyncAdvice : memoizeAdvice,
  );
  check('fn', fn, aFunction);
  // A group runs its members for checks of its own, which are no calls to count.
  if (settings.group) refuse('group is not an option of inspect', settings.group);
  return isAsync ? inspectAsync(fn, settings) : inspectSync(fn, settings);
}
