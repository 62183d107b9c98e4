import type { Column } from '@memokit/core';

/** What an item has for its `slot` while it is in none. */
export const NO_SLOT = -1;

/** An object for each slot that knows its own slot, so that the slot can be found from the object too. */
export class ItemColumn<Item extends { slot: number }> implements Column {
  readonly #items: (Item | undefined)[] = [];
  readonly #onVacated: (item: Item) => void;

  /** `onVacated` hears of each item whose entry has left. */
  constructor(onVacated: (item: Item) => void) {
    this.#onVacated = onVacated;
  }

  get(slot: number): Item | undefined {
    return this.#items[slot];
  }

  all(): Item[] {
    return this.#items.filter((item) => item !== undefined);
  }

  /** Puts an item in a vacant slot. It leaves the one that it had. */
  put(slot: number, item: Item): void {
    if (item.slot !== NO_SLOT) this.#items[item.slot] = undefined;
    this.#items[slot] = item;
    item.slot = slot;
  }

  vacate(slot: number): void {
    const item = this.#items[slot];
    if (!item) return;
    this.#items[slot] = undefined;
    item.slot = NO_SLOT;
    this.#onVacated(item);
  }

  move(from: number, to: number): void {
    const item = this.#items[from];
    if (item) this.put(to, item);
  }

  resize(capacity: number): void {
    for (let slot = capacity; slot < this.#items.length; slot++) this.vacate(slot);
    this.#items.length = capacity;
  }
}
