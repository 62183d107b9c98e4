const RARE = 0.02;

/** What one run took, and so what each hit on its result saves. */
export interface Cost {
  ms: number;
  /** That may have been a pause of the garbage collector, and not the function. */
  mayBePause: boolean;
  /** While its promise is pending: since when, and the hits that share it. */
  pending?: { readonly since: number; hits: number } | undefined;
}

/** Counts the hits, and the time that they would have taken. */
export class Savings {
  hits = 0;
  #surelySavedMs = 0;
  readonly #doubtful = { hits: 0, ms: 0 };
  /** The hits on pending promises, as sums: a list would grow with each promise that never settles. */
  readonly #waiting = { hits: 0, sumOfStarts: 0 };

  countHit(cost: Cost | undefined): void {
    this.hits++;
    if (!cost) return;
    if (cost.pending) {
      cost.pending.hits++;
      this.#waiting.hits++;
      this.#waiting.sumOfStarts += cost.pending.since;
    }
    if (cost.mayBePause) {
      this.#doubtful.hits++;
      this.#doubtful.ms += cost.ms;
    } else this.#surelySavedMs += cost.ms;
  }

  /**
   * Adds the time until a promise settles to its run's cost, also for the hits that come before then.
   * The function that this gives stops the time earlier.
   */
  time(promise: Promise<unknown>, cost: Cost): () => void {
    const pending = (cost.pending = { since: performance.now(), hits: 0 });
    let hasWaited = false;
    const settle = () => {
      if (!cost.pending) return;
      const ms = hasWaited ? performance.now() - pending.since : 0;
      this.#waiting.hits -= pending.hits;
      this.#waiting.sumOfStarts -= pending.hits * pending.since;
      this.#surelySavedMs += pending.hits * ms;
      cost.ms += ms;
      cost.mayBePause = false;
      cost.pending = undefined;
    };
    promise.then(settle, settle);
    // A promise that is settled already is heard of first, and the time until then was its callers' own.
    void Promise.resolve().then(() => (hasWaited = true));
    return settle;
  }

  get savedMs(): number {
    const { hits, sumOfStarts } = this.#waiting;
    const waitedMs = hits > 0 ? hits * performance.now() - sumOfStarts : 0;
    // Pauses are rare, so slow runs that stand behind many hits are the function's own.
    return this.#surelySavedMs + waitedMs + (this.#doubtful.hits > RARE * this.hits ? this.#doubtful.ms : 0);
  }
}
