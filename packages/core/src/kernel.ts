import type { Args } from './cache';
import type { Call, Callable, EngineCache, Serves, Stored } from './seam';

export type Equals = (newArgs: Args, storedArgs: Args) => boolean;

/** The entry that answers a call. */
export type Find = (self: unknown, args: Args, key: Args) => Stored | undefined;

/**
 * Look up, else compute and store: the part of the engine that every memoized function runs on. Without
 * `find`, the look-up is the cache's own hit path. `store` is told what `log.latest` was before `fn` ran,
 * and gives the call's result.
 */
export function createKernel<Mark>(
  fn: Callable,
  hitPath: EngineCache['hitPath'],
  serves: Serves,
  store: (entry: Call, since: Mark) => unknown,
  log: { latest: Mark },
  find?: Find,
  keyOf?: (self: unknown, args: Args) => Args,
): Callable {
  function miss(this: unknown, ...args: Args): unknown {
    const since = log.latest;
    // eslint-disable-next-line prefer-rest-params -- V8 forwards `arguments`, but copies an array that is kept
    return store({ value: fn.apply(this, arguments as never), owner: this, key: args, args }, since);
  }

  function memoized(this: unknown, ...args: unknown[]): unknown {
    const key = keyOf ? keyOf(this, args) : args;
    const entry = find!(this, args, key);
    const since = log.latest;
    return entry ? entry.value : store({ value: fn.apply(this, args), owner: this, key, args }, since);
  }

  return find ? memoized : hitPath!(miss, serves);
}
