import type { Args } from '@memokit/core';
import { createTokenizer } from '../maps/identities';
import { Table } from '../table/table';

/** Any number of items under each key. It keeps no object of a key alive. */
export class SetsByKey<T> {
  readonly #sets = new Table({}, { readsFieldsOnly: true });
  readonly #tokensOf = createTokenizer();

  get(key: Args): T[] {
    return Array.from(this.#setAt(this.#tokensOf(key)) ?? []);
  }

  /** Gives the function that takes the item out again. */
  add(key: Args, item: T): () => void {
    const tokens = this.#tokensOf(key);
    const set = this.#setAt(tokens) ?? new Set();
    if (set.size === 0) this.#sets.set(tokens, { value: set });
    set.add(item);
    return () => {
      if (set.delete(item) && set.size === 0) this.#sets.delete(tokens);
    };
  }

  #setAt(tokens: Args): Set<T> | undefined {
    return this.#sets.peek(tokens)?.value as Set<T> | undefined;
  }
}
