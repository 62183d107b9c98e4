// Memoizing, in one screen: look the call up, else run the function, and store its result unless that was invalidated
// meanwhile. `memokit/lite` is just this on a small cache. The engine adds the options, and uses the same `Miss`.
import type { Args } from './cache/cache';
import type { PlainCache } from './cache/plain-cache';
import { sameArgs } from './rules/equality';
import { InvalidationLog, isInvalidated, type LogPosition } from './rules/invalidation-log';
import { isNativePromise } from './rules/native-promise';
import { seesAnyway } from './rules/owner';
import { watch } from './rules/promises';
import { clearBetweenTests } from './support/testing-hook';
import type { Callable, LiteControls } from './types';

/** Stores a result, and returns the value for the caller. */
export type Keep = (key: Args, result: unknown, self: unknown) => unknown;

// This is a class because a class body is always in strict mode, as the hit paths are. In a bundle that runs outside
// strict mode, a plain function would get the global object as `this` where the hit paths get `undefined`. The owners
// would differ, so no call would hit.
export class Miss {
  /** Gives the function that answers a call which has no entry. */
  static of(fn: Callable, log: InvalidationLog<Args>, keep: Keep): Callable {
    function finish(since: LogPosition<Args>, key: Args, self: unknown, result: unknown): unknown {
      log.end();
      return isInvalidated(since, key) ? result : keep(key, result, self);
    }
    // A recursive function repeats this stack frame at each level. To allow deep recursion, the frame has no variables
    // and no `finally`.
    return function (...args) {
      // eslint-disable-next-line prefer-rest-params -- `args` is kept as the key, and applying it makes a miss 4% slower
      return finish(log.begin(), args, this, fn.apply(this, arguments as unknown as unknown[]));
    };
  }
}

/** Memoizes `fn` without options. */
export function memoizePlainly(fn: Callable, cache: PlainCache): Callable & LiteControls<Callable> {
  const log = new InvalidationLog<Args>();

  const miss = Miss.of(fn, log, (key, result, self) => {
    // By the time the promise rejects, a newer entry may be under this key. Do not delete the newer entry.
    const value: unknown = isNativePromise(result)
      ? watch(result, () => cache.peek(...key)?.value === value && cache.delete(key))
      : result;
    cache.put(key, value, cache.ownerFor(self));
    return value;
  });

  const memoized = cache.hitPath(miss) as Callable & LiteControls<Callable>;
  memoized.clear = () => {
    log.recordAll();
    cache.clear();
  };
  memoized.delete = (...args: Args) => {
    log.record((running) => sameArgs(running, args));
    return cache.delete(args);
  };
  memoized.has = function (...args: Args): boolean {
    const entry = cache.peek(...args);
    return !!entry && (entry.owner === cache.ownerFor(this) || seesAnyway(this, entry.owner, memoized));
  };
  clearBetweenTests(memoized);
  return memoized;
}
