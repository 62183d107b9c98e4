import type { Args } from '../cache/cache';
import { comparisonBy } from '../options/comparison';
import { isObject } from '../rules/equality';
import { currentOf, peekExpired, type OpenCache } from '../cache/open-cache';
import { hasFailed, isPending, resolvedValueOf } from '../cache/settlement';

/** An earlier result, which may be any value. */
export interface Earlier {
  readonly value: unknown;
}

type SameResult = (previous: unknown, next: unknown) => boolean;

/** The `sameResult` option: an earlier result stands in for a new one that passes against it. */
export class ResultReuse {
  readonly #sameResult: SameResult;
  readonly #cache: OpenCache;
  /** The function's latest result, by `#scope`. */
  readonly #latest = new WeakMap<object, Earlier | WeakRef<object>>();

  constructor(sameResult: SameResult, cache: OpenCache) {
    this.#sameResult = comparisonBy('sameResult', sameResult);
    this.#cache = cache;
  }

  /** The result that one for `key` would replace. It is asked for before the function runs, which may sweep it out. */
  replacedAt(key: Args): Earlier | undefined {
    const entry = peekExpired(currentOf(this.#cache), key);
    return entry && !isPending(entry) && !hasFailed(entry) ? { value: resolvedValueOf(entry) } : undefined;
  }

  /** The result to keep and return. */
  choose(replaced: Earlier | undefined, next: unknown): unknown {
    const passes = (earlier: Earlier | undefined) => earlier && this.#sameResult(earlier.value, next);
    let latest = this.#latestResult();
    if (replaced && Object.is(replaced.value, latest?.value)) latest = undefined;
    const chosen = [replaced, latest].find(passes) ?? { value: next };
    this.#latest.set(this.#scope(), chosen);
    // The result may refer to its arguments.
    if (this.#cache.traits.isWeak) this.loosen();
    return chosen.value;
  }

  /** Keeps the latest result only while something else does. */
  loosen(): void {
    const value = this.#latestResult()?.value;
    if (isObject(value)) this.#latest.set(this.#scope(), new WeakRef(value));
  }

  clear(): void {
    this.#latest.delete(this.#scope());
  }

  #latestResult(): Earlier | undefined {
    const held = this.#latest.get(this.#scope());
    if (!(held instanceof WeakRef)) return held;
    const value = held.deref();
    return value && { value };
  }

  /** A request must not get another's result, and a call outside any request gets none. */
  #scope(): object {
    return this.#cache.current ? (this.#cache.current() ?? {}) : this.#cache;
  }
}
