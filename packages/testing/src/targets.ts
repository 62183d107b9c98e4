import type { Clearable } from '@memokit/core';

const FIRST_SWEEP = 64;

/** A list that keeps none of its targets alive. It needs no `FinalizationRegistry`, which some engines lack. */
export class Targets {
  readonly #listed = new WeakSet<Clearable>();
  #references: WeakRef<Clearable>[] = [];
  #sweepAt = FIRST_SWEEP;

  add(target: Clearable): void {
    if (this.#listed.has(target)) return;
    this.#listed.add(target);
    if (this.#references.push(new WeakRef(target)) >= this.#sweepAt) this.#sweep();
  }

  list(): Clearable[] {
    this.#sweep();
    return this.#references.flatMap((reference) => reference.deref() ?? []);
  }

  #sweep(): void {
    this.#references = this.#references.filter((reference) => reference.deref());
    this.#sweepAt = Math.max(FIRST_SWEEP, 2 * this.#references.length);
  }
}
