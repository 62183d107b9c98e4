/** Something whose place in the order of use is tracked. */
export interface Stacked {
  /** Its place among the uses so far, or -1. */
  slot: number;
}

/**
 * Items in their order of use. An LRU of `max` hits exactly when fewer than `max` other items were used since
 * the last use of this one. A Fenwick tree over the slots counts those in O(log n).
 */
export class ReuseStack<T extends Stacked> {
  private slots: (T | undefined)[] = [];
  private tree = new Int32Array(0);
  private oldest = 0;
  size = 0;

  /** How many other items were used after this one. */
  distanceOf({ slot }: T): number {
    let upTo = 0;
    for (let i = slot + 1; i > 0; i -= i & -i) upTo += this.tree[i - 1]!;
    return this.size - upTo;
  }

  use(item: T): void {
    this.remove(item);
    if (this.slots.length === this.tree.length) this.compact();
    this.place(item);
  }

  removeOldest(): T {
    while (!this.slots[this.oldest]) this.oldest++;
    const item = this.slots[this.oldest]!;
    this.remove(item);
    return item;
  }

  private place(item: T): void {
    item.slot = this.slots.push(item) - 1;
    this.count(item.slot, 1);
  }

  private remove(item: T): void {
    if (item.slot < 0) return;
    this.count(item.slot, -1);
    this.slots[item.slot] = undefined;
    item.slot = -1;
  }

  private count(slot: number, change: number): void {
    this.size += change;
    for (let i = slot + 1; i <= this.tree.length; i += i & -i) this.tree[i - 1]! += change;
  }

  /** Leaves as many slots free as are taken, so that its cost is spread over as many uses. */
  private compact(): void {
    const items = this.slots;
    this.tree = new Int32Array(Math.max(64, 2 * this.size));
    this.slots = [];
    this.oldest = this.size = 0;
    for (const item of items) if (item) this.place(item);
  }
}
