import { aTimeout, Freshness, freshnessRules } from '@memokit/async';
import {
  aBoolean,
  aDuration,
  aFunction,
  aRecipe,
  hasMethods,
  type Advice,
  type Args,
  type Rule,
  type Rules,
} from '@memokit/core';
import type { TagScope } from '@memokit/group';
import type { Generations } from './dependencies/generations';
import type { Dependencies } from './entry/entry-format';
import { Encoding } from './entry/codec';
import type { Host } from './host';
import type { Breakers } from './faults/breaker';
import { NO_QUEUE, queueOf } from './faults/queue';
import { createNamespace, type Names } from './entry/location';
import { isBlobStore, isStore, type Store } from './stores/store';
import { createStats } from './call/stats';
import type { InitOptions } from './types';

export const aName: Rule = {
  takes: 'a string that is not empty',
  allows: (value) => typeof value === 'string' && value !== '',
};
export const aStore: Rule = {
  takes: 'a Store or an abstract-blob-store',
  allows: (value) => isBlobStore(value) || isStore(value),
};

export const persistRules = (): Rules => ({
  ...freshnessRules,
  version: { takes: 'a string that is not empty, or null', allows: (value) => value === null || aName.allows(value) },
  disable: aBoolean,
  key: aFunction,
  tags: aFunction,
  copy: aFunction,
  timeout: aTimeout,
  memory: aRecipe,
  memoryMaxAge: aDuration,
  codec: { takes: 'an object with encode and decode', allows: (value) => hasMethods(value, 'encode', 'decode') },
  lock: {
    takes: 'a store with locks, such as redisStore(client)',
    allows: (value: Store | null) => hasMethods(value?.locks, 'acquire', 'release', 'releaseAll'),
  },
  lockLease: {
    takes: 'more than 0 milliseconds, and at most a day',
    allows: (ms: number) => aTimeout.allows(ms as never) && ms <= 864e5,
  },
  lockWait: aDuration,
  storeTimeout: aTimeout,
  readLegacy: aBoolean,
  keepArgs: aBoolean,
});

export const persistAdvice = (host: Host): Advice => ({
  lifetime: 'maxAge',
  staleness: 'staleWhileRevalidate',
  bound: `${host.boundAdvice}, or memory: lruCache({ max })`,
  key: 'key',
  equality: 'key',
  argumentCount: 'key',
  storage: 'initMemoize(store), or memory',
});

/** What the functions of one `initMemoize` share. */
export interface Backend {
  readonly host: Host;
  readonly store: Store;
  readonly breakers: Breakers;
  readonly generations: Generations;
  readonly group: TagScope | undefined;
  warn(error: unknown): void;
}

export const timeoutOf = (store: Store, options: InitOptions): number => options.storeTimeout ?? store.timeout ?? 2000;

function followsOf(isMember: boolean, hasTags: boolean): Dependencies['follows'] | undefined {
  if (isMember) return hasTags ? 'group and tags' : 'group';
  return hasTags ? 'tags' : undefined;
}

export type Settings = ReturnType<typeof createSettings>;

/** All that one persisted function runs on, with the defaults filled in. */
export function createSettings(
  { host, store, breakers, generations, group, warn }: Backend,
  names: Names,
  options: InitOptions,
) {
  const { memoryMaxAge = 1000, lockLease = 10_000, lockWait = 300_000, lock = store } = options;
  const freshness = new Freshness(options);
  const follows = followsOf(!!group, !!options.tags);
  return {
    key: options.key,
    keepArgs: options.keepArgs,
    root: options.root,
    copy: options.copy,
    encoding: new Encoding(host.bytes, options.codec),
    timeout: options.timeout,
    maxAge: options.maxAge,
    memory: options.memory,
    /** The application's name and version, where the user has given them. */
    given: { name: options.name, version: options.version },
    // Legacy entries do not say what they depend on, so a function with tags or a group cannot use them.
    readLegacy: options.readLegacy && !follows,
    tags: options.tags,
    waitUntil: options.waitUntil,
    stats: createStats(),
    /** How often `clearAll` has reached the function. */
    resets: { count: 0 },
    follows,
    group,
    generations,
    host,
    store,
    breakers,
    names,
    namespace: createNamespace(host.bytes.hash, names),
    freshness,
    memoryMaxAge,
    storeTimeout: timeoutOf(store, options),
    queues: { read: store.getMany ? NO_QUEUE : queueOf(store), write: queueOf(store), lock: queueOf(lock) },
    locks: lock.locks,
    borrowsLocks: lock !== store,
    lockLease: Math.ceil(lockLease),
    // A holder that takes longer than `timeout` has given up, or should have.
    lockWait: Math.min(lockWait, options.timeout ?? Infinity),
    lockTimeout: timeoutOf(lock, options),
    /** Tells of the store's trouble. */
    report: (error: unknown, args: Args) => (options.onError ? freshness.report(error, args) : warn(error)),
  };
}
