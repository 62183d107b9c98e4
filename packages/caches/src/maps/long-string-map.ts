/** V8 hashes a longer string by its length alone, so a `Map` of many such strings is searched like a list. */
const LONGEST_HASHED = 16_383;

export const isLongString = (value: unknown): value is string =>
  typeof value === 'string' && value.length > LONGEST_HASHED;

interface Leaf<V> {
  readonly text: string;
  readonly value: V;
}

/** Tells strings apart by one of their properties: a character or, at the root, the length. */
interface Fork<V> {
  readonly by: number | 'length';
  readonly branches: Map<unknown, Fork<V> | Leaf<V>>;
}

/** Finds a string by the few characters in which it differs from the others, and then by one comparison. */
export class LongStringMap<V> {
  readonly #root: Fork<V> = { by: 'length', branches: new Map() };

  get(text: unknown): V | undefined {
    if (!isLongString(text)) return;
    const { leaf } = this.#walk(text);
    return leaf?.text === text ? leaf.value : undefined;
  }

  /** Adds a string that is not there. */
  set(text: string, value: V): void {
    const { fork, leaf } = this.#walk(text);
    let node: Fork<V> | Leaf<V> = { text, value };
    if (leaf) {
      let by = 0;
      while (text[by] === leaf.text[by]) by++;
      node = { by, branches: new Map().set(leaf.text[by], leaf).set(text[by], node) };
    }
    fork.branches.set(text[fork.by], node);
  }

  /** Removes a string that is there. A fork that is left with one branch gives way to it. */
  delete(text: string): void {
    const { fork, parent } = this.#walk(text);
    fork.branches.delete(text[fork.by]);
    if (fork.branches.size === 1) parent?.branches.set(text[parent.by], Array.from(fork.branches.values())[0]!);
  }

  /** The only leaf that can be a string, and the last two forks on the way there. */
  #walk(text: string): { leaf: Leaf<V> | undefined; fork: Fork<V>; parent: Fork<V> | undefined } {
    for (let parent, fork = this.#root; ;) {
      const node = fork.branches.get(text[fork.by]);
      if (!node || 'text' in node) return { leaf: node, fork, parent };
      parent = fork;
      fork = node;
    }
  }
}
