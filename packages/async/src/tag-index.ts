import { KeyMap } from '@memokit/caches';
import type { Column } from '@memokit/core';

interface Tagged {
  slot: number;
  readonly tags: readonly string[];
}

/** The tags of each slot, and the slots of each tag. */
export class TagIndex implements Column {
  readonly #bySlot: (Tagged | undefined)[] = [];
  readonly #byTag = new KeyMap<Set<Tagged>>();

  add(slot: number, tags: readonly string[]): void {
    const tagged = (this.#bySlot[slot] = { slot, tags: [...tags] });
    for (const tag of tags) {
      const set = this.#byTag.get(tag);
      if (set) set.add(tagged);
      else this.#byTag.add(tag, new Set([tagged]));
    }
  }

  slotsOf(tag: string): number[] {
    return Array.from(this.#byTag.get(tag) ?? [], ({ slot }) => slot);
  }

  vacate(slot: number): void {
    const tagged = this.#bySlot[slot];
    if (!tagged) return;
    this.#bySlot[slot] = undefined;
    for (const tag of tagged.tags) {
      const set = this.#byTag.get(tag);
      if (set?.delete(tagged) && set.size === 0) this.#byTag.delete(tag);
    }
  }

  move(from: number, to: number): void {
    const tagged = (this.#bySlot[to] = this.#bySlot[from]);
    this.#bySlot[from] = undefined;
    if (tagged) tagged.slot = to;
  }

  resize(capacity: number): void {
    this.#bySlot.length = capacity;
    if (capacity === 0) this.#byTag.clear();
  }
}
