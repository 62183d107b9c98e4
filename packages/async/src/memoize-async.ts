import {
  aBoolean,
  aDuration,
  aFunction,
  attachControls,
  check,
  checkEngineOptions,
  engineAdvice,
  type Advice,
  type AnyFunction,
  type Rule,
  type Rules,
} from '@memokit/core';
import { createAsyncControls } from './async-controls';
import { AsyncEngine } from './async-engine';
import { freshnessRules } from './freshness';
import type { AsyncMemoized, AsyncSettings, GivenOptions, MoreCalls, UncountedAsyncMemoized } from './types';

export const aTimeout: Rule = {
  takes: 'more than 0 milliseconds',
  allows: (ms: number) => typeof ms === 'number' && ms > 0,
};

/** The options that `memoizeAsync` adds to the engine's. */
export const asyncRules = (): Rules => ({
  ...freshnessRules,
  errorMaxAge: aDuration,
  timeout: aTimeout,
  abortable: aBoolean,
  tags: aFunction,
  now: aFunction,
});

export const asyncAdvice = (): Advice => ({
  ...engineAdvice,
  lifetime: 'maxAge',
  staleness: 'staleWhileRevalidate',
  cancellation: 'abortable',
});

// One signature, as the compiler would report a wrong option once for each overload.
/**
 * Memoizes an async function. Concurrent calls with the same arguments share one run. By default, values never expire,
 * the cache has no limit, and failures are not kept. Options add expiry, stale serving, cancellation and tags.
 *
 * @example
 * const getUser = memoizeAsync((id: number) => db.findUser(id), { maxAge: 60_000 });
 * await Promise.all([getUser(1), getUser(1)]); // runs once
 * await getUser(1); // cached, until a minute has passed
 * getUser.delete(1);
 * await getUser(1); // runs again
 */
export function memoizeAsync<
  F extends AnyFunction,
  Abortable extends boolean = boolean,
  Context = unknown,
  Uncounted extends boolean = boolean,
>(
  fn: F,
  options?: GivenOptions<F, Abortable, Context> & { cache?: { uncounted?: Uncounted } },
): MoreCalls<F, Abortable, Context> & ([Uncounted] extends [true] ? UncountedAsyncMemoized<F> : AsyncMemoized<F>);
export function memoizeAsync(fn: AnyFunction, options: AsyncSettings = {}): AnyFunction {
  const settings = checkEngineOptions(options, asyncRules(), asyncAdvice);
  check('fn', fn, aFunction);
  const engine = new AsyncEngine(fn, settings);
  const memoized = engine.createFunction();
  return attachControls(memoized, fn, createAsyncControls(engine, memoized));
}
