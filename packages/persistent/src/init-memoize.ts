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
  type Rules,
} from '@memokit/core';
import { userTag, type TagScope } from '@memokit/group';
import { Backoffs } from './call/backoffs';
import { Calls } from './call/calls';
import { createControls } from './call/controls';
import type { Legacy } from './call/environment';
import { MemoryTier } from './call/memory-tier';
import { locateCall } from './call/located-call';
import { PersistedRuns } from './call/persisted-runs';
import type { SourceWatch } from './call/source-watch';
import { Storing } from './call/storing';
import { generationsOf } from './dependencies/generations';
import { trackTags } from './dependencies/tag-trace';
import type { PersistedMember, Tracking } from './dependencies/trace';
import { Reading } from './entry/reading';
import { createBreakers } from './faults/breaker';
import { createWarner } from './faults/warnings';
import type { Application, Host } from './host';
import { claimName } from './naming/duplicate-names';
import { watchThis } from './naming/ignored-this';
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
import { placeOf } from './stores/places';
import { isBlobStore, type BlobStore, type Store } from './stores/store';
import type { InitOptions, Persist, TagControl } from './types';

export type InitMemoize = (store?: Store | BlobStore, options?: InitOptions) => Persist & TagControl;

/** A host, with the parts of the layer that only this host can run. Other hosts then need not load those parts. */
export interface FullHost extends Host {
  /** The options of `initMemoize` that only this host has. */
  readonly rules?: Rules;
  /** For a host with `groups`. */
  trackMember?(member: PersistedMember): Tracking;
  /** For `readLegacy`. */
  openLegacy?(settings: Settings, reading: Reading): Legacy;
  /** For the warning on changed code. */
  watchSource?(fn: Callable, settings: Settings): SourceWatch | undefined;
}

/** Makes the `initMemoize` of a runtime. */
export function createInitMemoize(host: FullHost): InitMemoize {
  return function initMemoize(store = host.defaultStore(), options = {}) {
    check('store', store, aStore);
    const rules = { name: aName, index: aStore, group: aGroup, ...host.rules, ...persistRules() };
    const shared = checkOptions(options, rules, adviserOn(host));
    const adapted = adaptStore(host, store, shared.index);
    const application = host.findApplication?.(shared, initMemoize) ?? givenApplication(shared);
    return createPersist(host, createBackend(host, adapted, application.name, shared), application, shared);
  };
}

const adviserOn = (host: Host) => adviserFor(() => persistAdvice(host));

const needsNode = (what: string, reason: string) => new TypeError(`${what} works only on Node: it needs ${reason}`);

function adaptStore(host: Host, store: Store | BlobStore, index: InitOptions['index']): Store {
  if (!isBlobStore(store)) return index ? refuse('index takes a blob store beside it, not a Store', store) : store;
  if (!host.adaptBlobStore) throw needsNode('A blob store', "Node's streams");
  return host.adaptBlobStore(store, index);
}

function givenApplication({ name, version = null }: InitOptions): Application {
  if (name === undefined) throw new TypeError('initMemoize needs a name, as there is no package.json to take one from');
  return { name, version };
}

function createPersist(
  host: FullHost,
  backend: Backend,
  application: Application,
  shared: InitOptions,
): Persist & TagControl {
  let usesStore = false;

  function useStore(): void {
    usesStore = true;
    backend.group?.stores.add(backend.generations);
  }
  // Register the store now, because a process may invalidate tags without persisting any function.
  if (!shared.disable) useStore();

  async function invalidateTag(tag: string): Promise<void> {
    check('invalidateTag', tag, aText);
    if (backend.group) await host.groups!.invalidate(userTag(tag), backend.group);
    else if (usesStore) await backend.generations.invalidate(userTag(tag));
  }

  function persist(fn: Callable, name: string, options: InitOptions = {}): unknown {
    check('fn', fn, aFunction);
    check('name', name, aName);
    const { version = 'latest', ...given } = checkOptions(options, persistRules(), adviserOn(host));
    const merged = { ...shared, ...given };
    const settings = createSettings(backend, [application.name, application.version, name, version], merged);
    if (!merged.disable) useStore();
    const [persisted, controls] = merged.disable ? disabled(fn, settings) : enabled(host, fn, settings);
    return attachControls(persisted, fn, { ...controls, invalidateTag, stats: () => ({ ...settings.stats }) });
  }
  return Object.assign(persist as Persist, { invalidateTag });
}

export function createBackend(host: Host, store: Store, application: string, options: InitOptions): Backend {
  const generations = generationsOf(host, store, application, timeoutOf(store, options));
  const group = joinableOf(options.group) as TagScope | undefined;
  if (group && !host.groups) throw needsNode('group', 'AsyncLocalStorage, to follow what a function reads');
  if (group) host.groups!.followAwaits();
  return { host, store, generations, group, breakers: createBreakers(), warn: createWarner(host.warn) };
}

function trackingFor(host: FullHost, member: PersistedMember): Tracking | undefined {
  const { settings } = member;
  if (settings.group) return host.trackMember!(member);
  return settings.tags && trackTags(settings);
}

export function enabled(host: FullHost, fn: Callable, settings: Settings): [AnyFunction, object] {
  if (settings.readLegacy && !host.openLegacy) throw needsNode('readLegacy', 'the entries of persistent-memoize');
  const reading = new Reading(settings);
  const watch = host.watchSource?.(fn, settings);
  const memory = settings.memory && new MemoryTier(settings.memory, settings.memoryMaxAge, settings.generations.recent);
  const tracking = trackingFor(host, { fn, settings, reading, watch, call: (located) => calls.call(located) });
  const runs = new PersistedRuns(settings, tracking);
  const legacy = settings.readLegacy ? host.openLegacy!(settings, reading) : undefined;
  const storing = new Storing(settings, watch);
  const env = { fn, settings, reading, storing, runs, backoffs: new Backoffs(), memory, tracking, legacy, watch };
  const calls: Calls = new Calls(env);
  clearBetweenTests(calls);
  settings.generations.noteFunction(`${settings.names[0]}/${settings.names[2]}`);
  const noteThis = settings.key ? undefined : watchThis(host, fn, settings.names[2]);
  claimName(host, settings.namespace.prefix, fn, placeOf(settings.store));
  function persisted(this: unknown, ...args: Args): Promise<unknown> {
    try {
      noteThis?.(this);
      return calls.call(locateCall(settings, this, args));
    } catch (error) {
      return Promise.reject(error);
    }
  }
  return [persisted, createControls(persisted, env, calls)];
}

/** A function under `disable`. It still returns a promise and has controls, so the code around it runs unchanged. */
function disabled(fn: Callable, { group, host }: Settings): [AnyFunction, object] {
  async function plain(this: unknown, ...args: unknown[]): Promise<unknown> {
    // No control or tag could invalidate the caller's result through this function, so do not keep that result.
    if (group) host.groups!.expireCaller();
    return fn.apply(this === plain ? undefined : this, args);
  }
  const nothing = async () => false;
  return [plain, { has: nothing, delete: nothing, refresh: plain, clear: async () => {}, prune: async () => 0 }];
}
