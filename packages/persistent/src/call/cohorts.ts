import { batching, type Cohort as Contract } from '@memokit/async';
import { ignore } from '../faults/errors';
import { within } from '../faults/within';

/** A batch stops waiting when no further run has arrived for this long. A blocked event loop does not count. */
const STALL_MS = 1000;

/**
 * The runs of one function for calls that were made together, and the runs that they start before their first `await`.
 * The store answers the runs one by one, so a `batched` function waits until all have arrived. Any other function is
 * called as each run arrives.
 */
export class Cohort implements Contract {
  /** New calls can join until the first run has arrived. That way, a hit needs no callback at the end of the turn. */
  #isOpen = true;
  #onTheirWay = 0;
  #arrived: Promise<void> | undefined;
  #onArrival = ignore;
  /** By `performance.now()`: when a batch stopped waiting for it. */
  #heldUntil = -Infinity;

  get isOpen(): boolean {
    return this.#isOpen;
  }

  /** What is left of a timeout that runs only from when a batch stopped waiting for the cohort. */
  timeLeftOf(timeout: number): number {
    return this.#heldUntil + timeout - performance.now();
  }

  enter(): void {
    this.#onTheirWay++;
  }

  arrive(): void {
    this.#isOpen = false;
    this.#onTheirWay--;
    this.#onArrival();
  }

  async arrived(): Promise<void> {
    if (this.#onTheirWay > 0) await (this.#arrived ??= this.#hold());
  }

  async #hold(): Promise<void> {
    this.#heldUntil = Infinity;
    const nextArrival = () => new Promise<boolean>((resolve) => (this.#onArrival = () => resolve(true)));
    while (this.#onTheirWay > 0 && (await within(STALL_MS, 'A cohort', nextArrival()).catch(ignore)));
    this.#heldUntil = performance.now();
  }

  /** Calls the function with this cohort published, so that a `batched` function can wait for the other runs. */
  around<T>(call: () => T): T {
    const state = batching();
    const outer = state.cohort;
    state.cohort = this;
    try {
      return call();
    } finally {
      state.cohort = outer;
    }
  }
}

/** Gives a function that tells the cohort of a call that is made now. */
export function createCohorts(): () => Cohort {
  let current: Cohort | undefined;
  return () => {
    const { cohort: ofCaller } = batching();
    if (ofCaller instanceof Cohort) return ofCaller;
    return current?.isOpen ? current : (current = new Cohort());
  };
}
