import type { Args, Entry } from './cache';
import { CallCache, type Call } from './call-cache';
import { askedCall, visibleMatch } from './control-calls';
import { attachControls } from './controls';
import { isInvalidated, type LogPosition } from './invalidation-log';
import { joinableOf, type AnyEngine } from './membership';
import type { OpenCache } from './open-cache';
import { aFunction, anArray, check } from './options';
import { ANYONE } from './owner';
import { isNativePromise } from './native-promise';
import { watch } from './promises';
import type { Earlier } from './result-reuse';
import type { AnyFunction, Callable, CallSettings, Controls, Memoized } from './types';

/** Memoizes `fn` on a cache that is open. The options have been checked. */
export function memoizeOn<F extends AnyFunction>(fn: F, settings: CallSettings, cache: OpenCache): Memoized<F> {
  check('fn', fn, aFunction);
  const engine = createEngine(fn, settings, cache);
  const memoized = engine.createFunction();
  return attachControls(memoized, fn, engine.createControls(memoized)) as Memoized<F>;
}

export const createEngine = (fn: Callable, settings: CallSettings, cache: OpenCache): AnyEngine =>
  joinableOf(settings.group)?.createEngine(fn, settings, cache) ?? new Engine(fn, settings, cache);

/** A call that has missed. `since` is where the log stood before the function ran. */
export interface Computation extends Call {
  readonly since: LogPosition<Call>;
  readonly self: unknown;
  readonly replaced: Earlier | undefined;
}

/** Looks a call up, else runs the function and stores its result. */
export class Engine implements AnyEngine {
  readonly #fn: Callable;
  readonly calls: CallCache;
  readonly #cacheRejections: boolean | undefined;

  constructor(fn: Callable, settings: CallSettings, cache: OpenCache) {
    this.#fn = settings.context === undefined ? fn : fn.bind(settings.context);
    this.calls = new CallCache(cache, settings);
    this.#cacheRejections = settings.cacheRejections;
  }

  /** The memoized function: the cache's hit path where that can answer, or else the look-up that always can. */
  createFunction(): Callable {
    const fn = this.#fn;
    const calls = this.calls;

    // The frames of `miss` and `lookUp` limit the depth of a recursion. So they call `fn` directly, keep all else in
    // one record, and have no `finally`.
    // `begin` opens the computation in the log, and `store` closes it.
    const begin = (self: unknown, call: Call) => this.begin(self, call);
    const store = (computation: Computation, value: unknown) => {
      calls.log.end();
      const entry = { value, owner: calls.ownerFor(computation.self) };
      return calls.deliver(this.store(computation, entry), computation.key);
    };

    function miss(this: unknown, ...args: unknown[]): unknown {
      // eslint-disable-next-line prefer-rest-params -- `args` is kept as the key, and applying it makes a miss 4% slower
      return store(begin(this, { key: args, args }), fn.apply(this, arguments as unknown as unknown[]));
    }

    function lookUp(this: unknown, ...args: unknown[]): unknown {
      const call = calls.callOf(this, args);
      const entry = calls.find(this, call);
      if (entry) return calls.deliver(entry.value, call.key, entry);
      return store(begin(this, call), fn.apply(this, args));
    }

    return calls.hitPath(miss) ?? lookUp;
  }

  /** The controls that hang on `holder`. */
  createControls(holder?: object): Omit<Controls<Callable>, 'size'> {
    const engine = this;
    const calls = this.calls;
    const controls = {
      clear: () => calls.clear(),
      delete(...args: unknown[]): boolean {
        return calls.remove(askedCall(calls, this, holder, args));
      },
      has(...args: unknown[]): boolean {
        return visibleMatch(calls, this, holder, args) !== undefined;
      },
      peek(...args: unknown[]): unknown {
        const match = visibleMatch(calls, this, holder, args);
        return match && calls.show(match);
      },
      set(args: Args, value: unknown): void {
        check('args', args, anArray);
        engine.#set(askedCall(calls, this, holder, [...args]), value);
      },
    };
    return calls.cache.traits.isUncounted ? controls : Object.assign(controls, { size: () => calls.cache.size() });
  }

  /** For a call whose function is about to run. `calls.log.end()` follows that. */
  begin(self: unknown, { key, args }: Call): Computation {
    return { self, key, args, replaced: this.calls.reuse?.replacedAt(key), since: this.calls.log.begin() };
  }

  /** Stores what a call computed, and gives the value that its caller is to get. */
  store(computation: Computation, entry: Entry): unknown {
    const calls = this.calls;
    if (isInvalidated(computation.since, computation)) return entry.value;
    if (isNativePromise(entry.value)) return this.#storePromise(computation, entry);
    if (calls.reuse) entry.value = calls.reuse.choose(computation.replaced, entry.value);
    calls.put(computation, entry);
    return entry.value;
  }

  #storePromise(computation: Computation, entry: Entry): Promise<unknown> {
    const calls = this.calls;
    // It is made apart from the computation, so that a pending promise does not hold the arguments.
    const choose = calls.reuse?.choose.bind(calls.reuse, computation.replaced);
    const watched = watch(calls.cache, computation.key, entry, this.#cacheRejections, choose);
    entry.value = watched;
    try {
      calls.put(computation, entry);
    } catch (error) {
      // The caller gets a callback's error instead of the promise, and so cannot handle that.
      watched.catch(() => {});
      throw error;
    }
    return watched;
  }

  #set(call: Call, value: unknown): void {
    const entry: Entry = { value, owner: ANYONE };
    // A promise that is given to `set` stays its giver's to handle.
    if (isNativePromise(value)) watch(this.calls.cache, call.key, entry, this.#cacheRejections).catch(() => {});
    this.calls.invalidate(call);
    this.calls.replace(call, entry);
  }
}
