// How a decorated member keeps each instance's results. Controls are made only when `cacheOf` asks for them.
import { AsyncEngine, createAsyncControls, type AsyncSettings } from '@memokit/async';
import { openCacheOf } from '@memokit/caches';
import {
  anArray,
  check,
  createEngine,
  Engine,
  hasMethods,
  isObject,
  refusal,
  refuse,
  type Args,
  type Callable,
  type Entry,
  type OpenCache,
} from '@memokit/core';
import type { Member } from './members';

export type Name = string | symbol;

function checkInstance(self: unknown, name: Name): asserts self is object {
  if (!isObject(self)) refuse(`The @memoized() member ${String(name)} takes an instance as its this`, self);
}

/** A cache whose keys are one instance each. It keeps values alone, so an instance costs one `WeakMap` entry. */
class InstanceValues implements OpenCache {
  readonly traits = { isUncounted: true };
  values = new WeakMap<object, unknown>();

  get([instance]: Args) {
    return this.values.has(instance as object) ? { value: this.values.get(instance as object) } : undefined;
  }

  peek(key: Args) {
    return this.get(key);
  }

  set([instance]: Args, { value }: Entry): void {
    this.values.set(instance as object, value);
  }

  delete([instance]: Args): void {
    this.values.delete(instance as object);
  }

  clear(): void {
    this.values = new WeakMap();
  }

  size(): never {
    refuse('A getter is asked about one instance', undefined);
  }
}

/** A getter without options is a function of its instance, so one engine serves them all. */
export function plainGetter(getter: Callable, name: Name): Member {
  const cache = new InstanceValues();
  const engine = new Engine((instance) => getter.call(instance), {}, cache);
  const valueFor = engine.createFunction();
  const { has, peek, set, delete: remove } = engine.createControls();
  return {
    wrapper() {
      const value = cache.values.get(this as object);
      if (value !== undefined) return value;
      checkInstance(this, name);
      return valueFor(this);
    },
    controlsFor: (instance) => ({
      clear: () => void remove(instance),
      delete: () => remove(instance),
      has: () => has(instance),
      peek: () => peek(instance),
      set(args: Args, value: unknown) {
        check('args', args, anArray);
        set([instance], value);
      },
      size: () => (has(instance) ? 1 : 0),
    }),
  };
}

/** One instance's cache. */
interface Own<E> {
  readonly engine: E;
  readonly call: Callable;
}

/** Gives each instance an engine of its own, on first use. */
function perInstance<E extends { createFunction(): Callable }>(name: Name, engineFor: (instance: object) => E) {
  const instances = new WeakMap<object, Own<E>>();
  function create(instance: unknown): Own<E> {
    checkInstance(instance, name);
    const engine = engineFor(instance);
    const own = { engine, call: engine.createFunction() };
    instances.set(instance, own);
    return own;
  }
  return (instance: unknown) => instances.get(instance as object) ?? create(instance);
}

export function syncMember(fn: Callable, name: Name, settings: AsyncSettings): Member {
  const ownOf = perInstance(name, (context) => createEngine(fn, { ...settings, context }, openCacheOf(settings)));
  return {
    wrapper(...args) {
      return ownOf(this).call.apply(this, args);
    },
    controlsFor: (instance) => ownOf(instance).engine.createControls(),
  };
}

/** `asyncOption` is the one to blame if the member returns no promise. */
export function asyncMember(fn: Callable, name: Name, settings: AsyncSettings, asyncOption: string): Member {
  /** Set while a call is under way whose run has returned no promise. */
  let misuse: Error | undefined;

  /** `memoizeAsync` would quietly turn a synchronous member's results into promises. */
  function promising(this: unknown, ...args: unknown[]): unknown {
    const result = fn.apply(this, args);
    if (hasMethods(result, 'then')) return result;
    const remedy = `for ${String(name)}, use cache: ttlCache({ maxAge })`;
    misuse = refusal(`${asyncOption} takes a member that returns a promise; ${remedy}`, result);
    throw misuse;
  }
  // Errors name the member, even if another decorator has replaced its function.
  Object.defineProperties(promising, { name: { value: String(name) }, length: { value: fn.length } });

  const ownOf = perInstance(name, (context) => new AsyncEngine(promising, { ...settings, context }));
  return {
    wrapper(...args) {
      misuse = undefined;
      const promise = ownOf(this).call.apply(this, args) as Promise<unknown>;
      if (misuse === undefined) return promise;
      // The caller of a synchronous member would not look at a promise, so the error is thrown instead.
      const error = misuse;
      misuse = undefined;
      promise.catch(() => {});
      throw error;
    },
    controlsFor: (instance) => createAsyncControls(ownOf(instance).engine),
  };
}
