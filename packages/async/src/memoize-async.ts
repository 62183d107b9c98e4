import { mapCache } from '@memokit/caches';
import {
  aBoolean,
  aFunction,
  checkEngineOptions,
  createEngine,
  type AnyFunction,
  type Controls,
  type Rule,
  type Rules,
} from '@memokit/core';
import { createAsyncControls } from './async-controls';
import { createAsyncKernel, type AsyncKernel } from './async-kernel';
import { freshnessRules } from './freshness';
import { Shelf } from './shelf';
import type { AsyncMemoized, AsyncOptions, AsyncSettings } from './types';

export const aTimeout: Rule = ['more than 0 milliseconds', (ms: number) => typeof ms === 'number' && ms > 0];

/** The options that `memoizeAsync` adds to the engine's. */
export const asyncRules = (): Rules => ({
  ...freshnessRules,
  timeout: aTimeout,
  abortable: aBoolean,
  tags: aFunction,
  now: aFunction,
});

/** Memoizes async work: one run for concurrent callers, with freshness, cancellation and invalidation. */
export function memoizeAsync<F extends AnyFunction>(fn: F, options: AsyncOptions<F> = {}): AsyncMemoized<F> {
  checkEngineOptions(options, asyncRules());
  const settings = { ...options } as AsyncSettings;
  const shelf = new Shelf(settings.cache ?? mapCache(), settings);
  let kernel!: AsyncKernel;
  const memoized = createEngine<Controls<AnyFunction>>(fn, settings, shelf.cache, (...parts) => {
    kernel = createAsyncKernel(settings, shelf, parts);
    return kernel.memoized;
  });
  return Object.assign(memoized, createAsyncControls(memoized, kernel, shelf, settings)) as unknown as AsyncMemoized<F>;
}
