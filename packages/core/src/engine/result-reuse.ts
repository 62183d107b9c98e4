import type { Args } from '../cache/cache';
import type { HeldEntry } from '../cache/held-entry';
import { SharedValues } from './shared-values';
import { comparisonBy } from '../options/comparison';
import { isObject } from '../rules/equality';
import { currentOf, peekExpired, type OpenCache } from '../cache/open-cache';
import { hasFailed, isPending, resolvedValueOf } from '../cache/settlement';

/** An earlier result, which may be any value. */
export interface Earlier {
  readonly value: unknown;
}

type SameResult = (previous: unknown, next: unknown) => boolean;

/**
 * The `sameResult` option: if `sameResult(earlier, next)` is true, the earlier result is used instead of the new
 * result.
 */
export class ResultReuse {
  readonly values = new SharedValues();
  readonly #sameResult: SameResult;
  readonly #cache: OpenCache;
  /** The function's latest result, by `#scope`. */
  readonly #latest = new WeakMap<object, Earlier | WeakRef<object>>();

  constructor(sameResult: SameResult, cache: OpenCache) {
    this.#sameResult = comparisonBy('sameResult', sameResult);
    this.#cache = cache;
  }

  /**
   * The result that is stored under `key`. Ask before the function runs, because the function's recursive calls may
   * remove that entry if it has expired.
   */
  replacedAt(key: Args): Earlier | undefined {
    const entry = peekExpired(currentOf(this.#cache), key);
    return entry && !isPending(entry) && !hasFailed(entry) ? { value: resolvedValueOf(entry) } : undefined;
  }

  /** The result for `entry` to keep and return. */
  choose(entry: HeldEntry, replaced: Earlier | undefined, next: unknown): unknown {
    const { values } = this;
    // `onEvict` already got this entry's promise and may close the resolved value, so the value must not be shared.
    if (values.isDisposed(entry)) return next;
    const passes = (earlier: Earlier | undefined) =>
      earlier && !values.isDisposed(earlier.value) && this.#sameResult(earlier.value, next);
    let latest = this.#latestResult();
    if (replaced && Object.is(replaced.value, latest?.value)) latest = undefined;
    const reused = [replaced, latest].find(passes);
    if (reused) values.share(reused.value, next);
    const chosen = reused ?? { value: next };
    this.#latest.set(this.#scope(), chosen);
    // The result may refer to its arguments, which a weak cache must not keep alive.
    if (this.#cache.traits.isWeak) this.loosen();
    return chosen.value;
  }

  /** Holds the latest result weakly from now on. */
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

  /**
   * The key for `#latest`. A request must not reuse another request's result, and a call outside any request reuses
   * nothing.
   */
  #scope(): object {
    return this.#cache.current ? (this.#cache.current() ?? {}) : this.#cache;
  }
}
