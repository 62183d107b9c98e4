import { aTimeout, createFreshness, freshnessRules } from '@memokit/async';
import { aBoolean, aDuration, aFunction, aRecipe, hasMethods, type Args, type Rule, type Rules } from '@memokit/core';
import { isBlobStore } from './blob-store';
import type { Breakers } from './breaker';
import { createNamespace, type Names } from './location';
import { isStore, type Store } from './store';
import type { InitOptions } from './types';

export const aName: Rule = ['a string that is not empty', (value) => typeof value === 'string' && value !== ''];
export const aStore: Rule = ['a Store or an abstract-blob-store', (value) => isBlobStore(value) || isStore(value)];

export const persistRules = (): Rules => ({
  ...freshnessRules,
  version: ['a string that is not empty, or null', (value) => value === null || aName[1](value)],
  disable: aBoolean,
  key: aFunction,
  memory: aRecipe,
  memoryMaxAge: aDuration,
  codec: ['an object with encode and decode', (value) => hasMethods(value, 'encode', 'decode')],
  lock: [
    'a store with locks, such as redisStore(client)',
    (value: Store | null) => hasMethods(value?.locks, 'acquire', 'release', 'releaseAll'),
  ],
  lockLease: ['more than 0 milliseconds, and at most a day', (ms: number) => aTimeout[1](ms as never) && ms <= 864e5],
  lockWait: aDuration,
  storeTimeout: aTimeout,
  readLegacy: aBoolean,
});

/** What the functions of one `initMemoize` share. */
export interface Backend {
  readonly store: Store;
  readonly breakers: Breakers;
  warn(error: unknown): void;
}

export type Settings = ReturnType<typeof createSettings>;

/** All that one persisted function runs on, with the defaults filled in. */
export function createSettings({ store, breakers, warn }: Backend, names: Names, options: InitOptions) {
  const { memoryMaxAge = 1000, lockLease = 10_000, lockWait = 300_000, lock = store } = options;
  const freshness = createFreshness(options as Parameters<typeof createFreshness>[0]);
  const timeoutOf = (store: Store) => options.storeTimeout ?? store.timeout ?? 2000;
  return {
    ...options,
    store,
    breakers,
    names,
    namespace: createNamespace(names),
    freshness,
    memoryMaxAge,
    timeout: timeoutOf(store),
    locks: lock.locks,
    lockLease: Math.ceil(lockLease),
    lockWait,
    lockTimeout: timeoutOf(lock),
    /** Tells of the store's trouble. */
    report: (error: unknown, args: Args) => (options.onError ? freshness.report(error, args) : warn(error)),
  };
}
