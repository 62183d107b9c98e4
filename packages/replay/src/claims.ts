import { isObject, sameArgs, type Args, type HeldEntry, type OpenCache } from '@memokit/core';
import { Claim, refTo } from './claim';
import type { Collector } from './collector';
import { Departures } from './departures';
import type { Tape } from './tape';

/**
 * How many entries with open sources a function keeps for other requests. A request whose source refers to it is never
 * garbage collected, so without a bound those sources would pile up.
 */
const MOST_IN_REQUESTS = 1000;

/**
 * Waits until every caller who has been promised a value has its copy. The longest way there is that of a stale value
 * which stands in for a failure, and takes three microtasks.
 */
export async function promisedCopies(): Promise<void> {
  for (let i = 0; i < 4; i++) await undefined;
}

/** The claims of one function's entries. Each is released once its entry is found to have left. */
export class Claims {
  readonly #byValue = new WeakMap<object, Claim[]>();
  /** By cache: the function's own, or each request's. */
  readonly #departures = new WeakMap<OpenCache, Departures>();
  /** The claims whose entries may have left. */
  readonly #suspects = new Set<Claim>();
  /** The claims on the caches of requests, the oldest first. */
  readonly #inRequests = new Set<Claim>();
  readonly #collector: Collector;
  readonly #isScoped: boolean | undefined;
  readonly #isWeak: boolean | undefined;

  constructor({ traits }: OpenCache, collector: Collector) {
    this.#collector = collector;
    this.#isScoped = traits.isScoped;
    this.#isWeak = traits.isWeak;
  }

  on(value: unknown): readonly Claim[] {
    return (isObject(value) && this.#byValue.get(value)) || [];
  }

  /** Has the entry under `key` hold a tape that was found in its value. */
  add(tape: Tape, cache: OpenCache, key: Args, value: object, isPromised: boolean): void {
    const known = this.on(value).find((claim) => claim.cache.deref() === cache && sameArgs(claim.key, key));
    if (known) {
      this.departuresOf(cache)?.touch(known);
      return known.add(tape);
    }
    const claim = new Claim(refTo(cache, this.#isScoped), key, value, isPromised, this.#drop);
    this.#byValue.set(value, this.on(value).concat(claim));
    const entry = claim.entry();
    if (entry) this.#watch(claim, entry);
    else this.suspect(claim);
    claim.add(tape);
  }

  departuresOf(cache: OpenCache | undefined): Departures | undefined {
    return cache && this.#departures.get(cache);
  }

  /** Has a claim checked by the next `check`, which comes in a microtask at the latest. */
  readonly suspect = (claim: Claim): void => {
    if (this.#suspects.size === 0) void Promise.resolve().then(() => this.check());
    this.#suspects.add(claim);
  };

  /** Releases the suspects whose entries have left. That runs the user's code, so the cache must be consistent. */
  check(): void {
    for (const claim of this.#suspects) {
      this.#suspects.delete(claim);
      const entry = claim.entry();
      if (entry) this.#watch(claim, entry);
      else this.#release(claim);
    }
  }

  #watch(claim: Claim, entry: HeldEntry): void {
    const cache = claim.cache.deref()!;
    const departures = this.#departures.get(cache) ?? new Departures(cache, this.suspect);
    this.#departures.set(cache, departures);
    departures.watch(claim, entry);
    // To close a source after a collection, it must be kept alive, and would keep the arguments of a weak cache.
    if (this.#isWeak || (departures.isAnnounced && !this.#isScoped)) return;
    this.#collector.watch(entry, claim, this.suspect.bind(undefined, claim));
    if (this.#isScoped) this.#addInRequest(claim, cache);
  }

  #addInRequest(claim: Claim, current: OpenCache): void {
    this.#inRequests.add(claim);
    for (const oldest of this.#inRequests) {
      const cache = oldest.cache.deref();
      if (this.#inRequests.size <= MOST_IN_REQUESTS || cache === current) return;
      this.#release(oldest);
      if (oldest.entry()) cache!.delete(oldest.key, 'evicted');
    }
  }

  #release(claim: Claim): void {
    this.#drop(claim);
    if (claim.isPromised) void promisedCopies().then(() => claim.release());
    else claim.release();
  }

  readonly #drop = (claim: Claim): void => {
    const others = this.on(claim.value).filter((other) => other !== claim);
    this.#byValue.set(claim.value, others);
    this.#suspects.delete(claim);
    this.#inRequests.delete(claim);
    this.#collector.unwatch(claim);
    this.departuresOf(claim.cache.deref())?.unwatch(claim);
  };
}
