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
  /** How many entries weigh 0. */
  weightless = 0;

  /** Gives a slot that has no weight yet its own. */
  add(slot: number, weight: number): void {
    this.set(slot, weight);
    this.total += weight;
    if (weight === 0) this.weightless++;
  }

  override vacate(slot: number): void {
    const weight = this.get(slot);
    this.total -= weight ?? 0;
    if (weight === 0) this.weightless--;
    super.vacate(slot);
  }

  override resize(capacity: number): void {
    super.resize(capacity);
    if (capacity === 0) this.total = this.weightless = 0;
  }
}

/** `maxWeight` alone would never evict entries that weigh 0, such as empty lists. So their number has a bound too. */
const mostWeightlessUnder = (maxWeight: number) => Math.min(Math.max(maxWeight, 1000), 100_000);

/** A table that also bounds the total weight of its entries. A promise has no weight until it settles. */
export class WeightedTable extends Table {
  /** Each value must be weighed. */
  override readonly put = undefined;
  readonly #weights = new Weights();
  readonly #maxWeight: number;
  readonly #mostWeightless: number;
  readonly #weigh: AnyFunction;

  constructor(options: TableOptions, usage: Usage, maxWeight: number, weigh: AnyFunction) {
    super(options, usage);
    usage.monitor?.watchWeight(() => this.#weights.total);
    this.#maxWeight = maxWeight;
    this.#mostWeightless = options.max ?? mostWeightlessUnder(maxWeight);
    this.#weigh = weigh;
    this.attach(this.#weights);
  }

  override set(key: Args, entry: HeldEntry, onStored?: OnStored): void {
    const args = keepArgs(key, entry);
    const weight = isPending(entry) ? undefined : this.#weightOf(entry, args);
    // A promise is stored all the same, so that `onEvict` hears of it whenever its weight becomes known.
    if (!holdsPromise(entry) && weight! > this.#maxWeight) return this.decline(key, entry);
    const depth = this.callbacks?.depth;
    if (isPending(entry)) whenSettled(entry, () => this.#weighSettled(key, entry, args, depth));
    super.set(key, entry, (slot) => {
      onStored?.(slot);
      if (weight !== undefined) this.#fit(slot, weight);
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
    const weights = this.#weights;
    // A cache that is nested in a user's own may be given one pending entry twice, and then weighs it twice.
    weights.vacate(slot);
    weights.add(slot, weight);
    const isOver = () => weights.total > this.#maxWeight || weights.weightless > this.#mostWeightless;
    while (this.count > 1 && isOver()) this.drop(this.victim(), 'evicted');
    // The sum starts again from a lone entry, so that rounding errors cannot pile up.
    if (this.count === 1) weights.total = weights.get(0) ?? 0;
  }
}
