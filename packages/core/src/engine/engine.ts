import type { HeldEntry } from '../cache/held-entry';
import type { Args } from '../cache/cache';
import { CallCache, type Call } from './call-cache';
import { askedCall, visibleMatch } from './control-calls';
import { attachControls } from './controls';
import { isInvalidated, type LogPosition } from '../rules/invalidation-log';
import { joinableOf, type AnyEngine } from './membership';
import type { OpenCache } from '../cache/open-cache';
import { aFunction, anArray, check } from '../options/checks';
import { ANYONE } from '../rules/owner';
import { isNativePromise } from '../rules/native-promise';
import { Miss } from '../kernel';
import { watchEntry } from './watch-entry';
import { clearBetweenTests } from '../support/testing-hook';
import type { Earlier } from './result-reuse';
import type { AnyFunction, Callable, CallSettings, Controls, Memoized } from '../types';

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
  readonly since: LogPosition<Args>;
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
    clearBetweenTests(this.calls);
  }

  /** The memoized function: the cache's hit path if the options allow it, or else the general look-up. */
  createFunction(): Callable {
    const engine = this;
    const fn = this.#fn;
    const calls = this.calls;

    // A recursive function repeats this stack frame at each level. To allow deep recursion, `lookUp` calls `fn`
    // directly, keeps its other state in one record, and has no `finally`.
    function lookUp(this: unknown, ...args: unknown[]): unknown {
      const call = calls.callOf(this, args);
      const entry = calls.find(this, call);
      if (entry) return calls.deliver(entry.value, call.key, entry);
      return engine.#finish(engine.begin(this, call), fn.apply(this, args));
    }

    // `sameResult` must see the old entry before the function runs, which the kernel's miss does not look for.
    const miss = calls.reuse ? lookUp : Miss.of(fn, calls.log, this.#keepPlain.bind(this));
    return calls.hitPath(miss) ?? lookUp;
  }

  /** Makes the controls (`clear`, `delete` and so on) that become methods of `holder`. */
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

  /** Call this just before the function runs, and call `calls.log.end()` after the function has run. */
  begin(self: unknown, { key, args }: Call): Computation {
    return { self, key, args, replaced: this.calls.reuse?.replacedAt(key), since: this.calls.log.begin() };
  }

  /** Stores what a call computed, unless that was invalidated meanwhile. Gives the value that its caller is to get. */
  store(computation: Computation, entry: HeldEntry): unknown {
    if (isInvalidated(computation.since, computation.key)) return entry.value;
    return this.#keep(computation, entry, computation.replaced);
  }

  #finish(computation: Computation, value: unknown): unknown {
    const calls = this.calls;
    calls.log.end();
    return calls.deliver(this.store(computation, { value, owner: calls.ownerFor(computation.self) }), computation.key);
  }

  /** For the kernel's miss, whose key is just the arguments. Where the cache has `put`, nothing is allocated. */
  #keepPlain(key: Args, value: unknown, self: unknown): unknown {
    const { cache } = this.calls;
    const owner = this.calls.ownerFor(self);
    if (!cache.put || isNativePromise(value)) return this.#keep({ key, args: key }, { value, owner });
    cache.put(key, value, owner);
    return value;
  }

  #keep(call: Call, entry: HeldEntry, replaced?: Earlier): unknown {
    const calls = this.calls;
    if (isNativePromise(entry.value)) return this.#keepPromise(call, entry, replaced);
    if (calls.reuse) entry.value = calls.reuse.choose(entry, replaced, entry.value);
    calls.put(call, entry);
    return entry.value;
  }

  #keepPromise(call: Call, entry: HeldEntry, replaced: Earlier | undefined): Promise<unknown> {
    const calls = this.calls;
    // Use `bind`, because a closure would keep the arguments alive while the promise is pending.
    const choose = calls.reuse?.choose.bind(calls.reuse, entry, replaced);
    const watched = watchEntry(calls.cache, call.key, entry, this.#cacheRejections, choose);
    entry.value = watched;
    try {
      calls.put(call, entry);
    } catch (error) {
      // The caller gets a callback's error instead of the promise, and so cannot handle the promise's rejection.
      watched.catch(() => {});
      throw error;
    }
    return watched;
  }

  #set(call: Call, value: unknown): void {
    const entry: HeldEntry = { value, owner: ANYONE };
    // Whoever passes a promise to `set` must handle its rejection, so do not report the rejection a second time.
    if (isNativePromise(value)) watchEntry(this.calls.cache, call.key, entry, this.#cacheRejections).catch(() => {});
    this.calls.invalidate(call);
    this.calls.replace(call, entry, value);
  }
}
