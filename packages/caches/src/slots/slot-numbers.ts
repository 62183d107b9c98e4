import type { Column } from '@memokit/core';

export type OwnColumn = Omit<Column, 'vacate'>;

/** Columns up to this size are not halved. */
const SMALL = 64;

/**
 * Hands out slot numbers from 0 without gaps, and keeps the columns in step. They double as they fill, and
 * grow faster while they are small, up to `max`.
 */
export class SlotNumbers {
  count = 0;
  #capacity = 0;
  readonly #max: number;
  readonly #columns: OwnColumn[];
  readonly #attached: Column[] = [];

  /** `columns` are the owner's own, which it vacates itself. */
  constructor(columns: OwnColumn[], max = Infinity) {
    this.#columns = columns;
    this.#max = max;
  }

  attach(column: Column): void {
    this.#columns.push(column);
    this.#attached.push(column);
    if (this.#capacity > 0) column.resize(this.#capacity);
  }

  take(): number {
    if (this.count === this.#capacity)
      this.#resize(Math.min(this.#max, (this.count < SMALL ? 4 : 2) * this.count || 2));
    return this.count++;
  }

  /** Tells the attached columns that an entry has left. Its slot must then be filled again, or given back. */
  vacate(slot: number): void {
    // `for...of` makes a TTL's traffic 3% slower.
    for (let i = 0; i < this.#attached.length; i++) this.#attached[i]!.vacate(slot);
  }

  /** Closes the gap of a vacated slot with the last entry. */
  giveBack(slot: number): void {
    const last = --this.count;
    if (slot !== last) for (const column of this.#columns) column.move(last, slot);
    if (this.#capacity > SMALL && this.count < this.#capacity / 4) this.#resize(this.#capacity >> 1);
  }

  clear(): void {
    this.count = 0;
    this.#resize(0);
  }

  #resize(capacity: number): void {
    for (const column of this.#columns) column.resize(capacity);
    this.#capacity = capacity;
  }
}
