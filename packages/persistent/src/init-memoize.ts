import { AsyncLocalStorage } from 'node:async_hooks';
import {
  adviserFor,
  aFunction,
  aGroup,
  aText,
  joinableOf,
  attachControls,
  check,
  checkOptions,
  clearBetweenTests,
  refuse,
  type AnyFunction,
  type Args,
  type Callable,
} from '@memokit/core';
import { currentFrame, invalidateEverywhere, needStorage, userTag, type TagScope } from '@memokit/group';
import { Calls } from './call/calls';
import { createControls } from './call/controls';
import { MemoryTier } from './call/memory-tier';
import { locateCall } from './call/located-call';
import { PersistedRuns } from './call/persisted-runs';
import { Storing } from './call/storing';
import { addDeadline, clocks } from './dependencies/clocks';
import { generationsOf } from './dependencies/generations';
import { Tracking } from './dependencies/tracking';
import { createLegacy } from './entry/legacy';
import { Reading } from './entry/reading';
import { createBreakers } from './faults/breaker';
import { createWarner } from './faults/warnings';
import { claimName } from './naming/duplicate-names';
import { watchThis } from './naming/ignored-this';
import { owningPackage } from './naming/owning-package';
import { defaultName, defaultVersion } from './naming/project';
import {
  aName,
  aStore,
  createSettings,
  persistAdvice,
  persistRules,
  timeoutOf,
  type Backend,
  type Settings,
} from './settings';
import { asStore, isBlobStore, type BlobStore } from './stores/blob-store';
import { fileStore } from './stores/files/file-store';
import { placeOf } from './stores/places';
import type { Store } from './stores/store';
import type { InitOptions, Persist, TagControl } from './types';

/**
 * Gives `persist(fn, name, options)`, which memoizes functions in a store that outlasts the process.
 * Default store: files under `node_modules/.cache/memokit`, or memory once `memokit/testing` is imported.
 */
export function initMemoize(store: Store | BlobStore = fileStore(), options: InitOptions = {}): Persist & TagControl {
  check('store', store, aStore);
  const advise = adviserFor(persistAdvice);
  const shared = checkOptions(options, { name: aName, index: aStore, group: aGroup, ...persistRules() }, advise);
  if (options.index && !isBlobStore(store)) refuse('index takes a blob store beside it, not a Store', store);
  const tool = shared.name === undefined || shared.version === undefined ? owningPackage(initMemoize) : undefined;
  const appName = shared.name ?? tool?.name ?? defaultName();
  const foundVersion = () => (tool ? tool.version || null : defaultVersion());
  const appVersion = shared.version === undefined ? foundVersion() : shared.version;
  const backend = createBackend(asStore(store, shared.index), appName, shared);
  let usesStore = false;

  function useStore(): void {
    usesStore = true;
    backend.group?.stores.add(backend.generations);
  }
  // A process may do nothing but invalidate.
  if (!shared.disable) useStore();

  async function invalidateTag(tag: string): Promise<void> {
    check('invalidateTag', tag, aText);
    if (usesStore || backend.group)
      await invalidateEverywhere(userTag(tag), backend.group ?? backend.generations.scope);
  }

  function persist(fn: Callable, name: string, options: InitOptions = {}): unknown {
    check('fn', fn, aFunction);
    check('name', name, aName);
    const { version = 'latest', ...given } = checkOptions(options, persistRules(), advise);
    const merged = { ...shared, ...given };
    const settings = createSettings(backend, [appName, appVersion, name, version], merged);
    if (!merged.disable) useStore();
    const [persisted, controls] = merged.disable ? disabled(fn, settings) : enabled(fn, settings);
    return attachControls(persisted, fn, { ...controls, invalidateTag, stats: () => ({ ...settings.stats }) });
  }
  return Object.assign(persist as Persist, { invalidateTag });
}

function createBackend(store: Store, application: string, options: InitOptions): Backend {
  const generations = generationsOf(store, application, timeoutOf(store, options));
  const group = joinableOf(options.group) as TagScope | undefined;
  if (group) needStorage('A persisted function', AsyncLocalStorage);
  return { store, generations, group, breakers: createBreakers(), warn: createWarner() };
}

function enabled(fn: Callable, settings: Settings): [AnyFunction, object] {
  const reading = new Reading(settings);
  const memory = settings.memory && new MemoryTier(settings.memory, settings.memoryMaxAge);
  const tracking = settings.follows && new Tracking(settings);
  const runs = new PersistedRuns(settings, tracking);
  const env = { settings, reading, memory, tracking, runs, storing: new Storing(settings) };
  const legacy = settings.readLegacy ? createLegacy(settings, reading) : undefined;
  const calls = new Calls(fn, env, legacy);
  clearBetweenTests(calls);
  settings.generations.noteFunction(`${settings.names[0]}/${settings.names[2]}`);
  const noteThis = settings.key ? undefined : watchThis(fn, settings.names[2]);
  claimName(settings.namespace.prefix, fn, placeOf(settings.store));
  function persisted(this: unknown, ...args: Args): Promise<unknown> {
    try {
      noteThis?.(this);
      return calls.call(locateCall(settings, this, args));
    } catch (error) {
      return Promise.reject(error);
    }
  }
  return [persisted, createControls(persisted, env, calls, legacy)];
}

/** Still a promise, and still with controls, so that the code around it runs unchanged. */
function disabled(fn: Callable, { group }: Settings): [AnyFunction, object] {
  async function plain(this: unknown, ...args: unknown[]): Promise<unknown> {
    // No control or tag could reach what has read it, so that is not kept either.
    const caller = group && currentFrame();
    if (caller) addDeadline(caller.node, clocks().expiry, -Infinity);
    return fn.apply(this === plain ? undefined : this, args);
  }
  const nothing = async () => false;
  return [plain, { has: nothing, delete: nothing, refresh: plain, clear: async () => {}, prune: async () => 0 }];
}
