import { ItemColumn, KeyMap, NO_SLOT } from '@memokit/caches';

interface Tagged {
  slot: number;
  readonly tags: readonly unknown[];
}

/** The tags of each slot, and the slots of each tag. */
export class TagIndex {
  /** To be attached to the cache's slots. */
  readonly column = new ItemColumn<Tagged>((tagged) => this.#unlist(tagged));
  readonly #byTag = new KeyMap<Set<Tagged>>();

  add(slot: number, tags: readonly unknown[]): void {
    const tagged = { slot: NO_SLOT, tags: [...tags] };
    this.column.put(slot, tagged);
    for (const tag of tags) {
      const set = this.#byTag.get(tag);
      if (set) set.add(tagged);
      else this.#byTag.set(tag, new Set([tagged]));
    }
  }

  slotsOf(tag: unknown): number[] {
    return Array.from(this.#byTag.get(tag) ?? [], ({ slot }) => slot);
  }

  #unlist(tagged: Tagged): void {
    for (const tag of tagged.tags) {
      const set = this.#byTag.get(tag);
      if (set?.delete(tagged) && set.size === 0) this.#byTag.delete(tag);
    }
  }
}
