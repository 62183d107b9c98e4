import {
  aQuantity,
  atOnce,
  check,
  hasFailed,
  holdsPromise,
  isPending,
  keepArgs,
  resolvedValueOf,
  whenSettled,
  type AnyFunction,
  type Args,
  type HeldEntry,
  type OnStored,
  type Usage,
} from '@memokit/core';
import { ValueColumn } from '../slots/value-column';
import { Table, type TableOptions } from './table';

class Weights extends ValueColumn<number> {
  total = 0;

  override vacate(slot: number): void {
    this.total -= this.get(slot) ?? 0;
    super.vacate(slot);
  }
}

/** A table that also bounds the total weight of its entries. A promise weighs 0 until it settles. */
export class WeightedTable extends Table {
  /** Each value must be weighed. */
  override readonly put = undefined;
  readonly #weights = new Weights();
  readonly #maxWeight: number;
  readonly #weigh: AnyFunction;

  constructor(options: TableOptions, usage: Usage, maxWeight: number, weigh: AnyFunction) {
    super(options, usage);
    usage.monitor?.watchWeight(() => this.#weights.total);
    this.#maxWeight = maxWeight;
    this.#weigh = weigh;
    this.attach(this.#weights);
  }

  override set(key: Args, entry: HeldEntry, onStored?: OnStored): void {
    const args = keepArgs(key, entry);
    const weight = isPending(entry) ? 0 : this.#weightOf(entry, args);
    // A promise is stored all the same, so that `onEvict` hears of it whenever its weight becomes known.
    if (weight > this.#maxWeight && !holdsPromise(entry)) return this.decline(key, entry);
    const depth = this.callbacks?.depth;
    if (isPending(entry)) whenSettled(entry, () => this.#weighSettled(key, entry, args, depth));
    super.set(key, entry, (slot) => {
      onStored?.(slot);
      this.#fit(slot, weight);
    });
  }

  #weightOf(entry: HeldEntry, args: Args): number {
    // At 0, failures would pile up.
    if (hasFailed(entry)) return 1;
    const weigh = this.#weigh;
    const weight: number = atOnce('weigh', weigh(resolvedValueOf(entry), [...args]));
    check('weigh()', weight, aQuantity);
    return weight;
  }

  #weighSettled(key: Args, entry: HeldEntry, args: Args, depth: number | undefined): void {
    // An entry that cannot be weighed goes.
    let weight = Infinity;
    try {
      weight = this.#weightOf(entry, args);
    } finally {
      const slot = this.slotOf(key, entry);
      if (slot !== undefined) {
        this.#fit(slot, weight);
        this.callbacks?.deliver(depth);
      }
    }
  }

  /** Gives an entry its weight, and evicts until `maxWeight` holds. One that can never fit goes alone. */
  #fit(slot: number, weight: number): void {
    if (weight > this.#maxWeight) return this.drop(slot, 'evicted');
    this.#weights.total += weight - (this.#weights.get(slot) ?? 0);
    this.#weights.set(slot, weight);
    while (this.#weights.total > this.#maxWeight && this.count > 1) this.drop(this.victim(), 'evicted');
    // The sum starts again from a lone entry: after `clear`, and so that rounding errors cannot pile up.
    if (this.count === 1) this.#weights.total = this.#weights.get(0)!;
  }
}
