import { addLeaf, findIn, removeLeaf, type Trie, type TrieKind } from '@memokit/caches';
import { same, type Args, type Callable, type PlainCache, type PlainEntry } from '@memokit/core';

/** A place in a ring of entries, in the order of their use. */
interface Link {
  older: Link;
  newer: Link;
}

/** An entry, which is both in a trie and in the ring. */
interface Leaf extends PlainEntry, Link {
  /** The number of arguments. */
  readonly length: number;
  /** The list of arguments, or the only one. Keeping a list for that too makes a hit a fifth slower. */
  readonly key: unknown;
}

const KIND: TrieKind<Leaf> = {
  Level: Map,
  argAt: (leaf, position) => (leaf.length === 1 ? leaf.key : (leaf.key as Args)[position]),
};

function unlink(link: Link): void {
  link.older.newer = link.newer;
  link.newer.older = link.older;
}

/**
 * Keeps the `max` most recently used entries. The cache itself closes their ring: its `older` is the newest entry, and
 * its `newer` the oldest.
 *
 * When a recursion is about to overflow, the stack can end in any call. So an entry joins the ring before its trie, and
 * leaves the ring after its trie. An entry that is left in the ring alone is evicted in its turn.
 */
export class LruCache implements PlainCache, Link {
  older: Link = this;
  newer: Link = this;
  /** By the length of their keys. */
  readonly #tries: (Trie<Leaf> | undefined)[] = [];
  /** How many more entries fit. */
  #room: number;

  constructor(max: number) {
    this.#room = max;
  }

  hitPath(miss: Callable): Callable {
    const cache = this;
    const isBounded = this.#room < Infinity;
    return function (...key) {
      // `findIn`, spelled out: handing `key` on makes a hit a third slower.
      let depth = 0;
      let trie = cache.#tries[key.length];
      while (depth < key.length && trie instanceof Map) trie = trie.get(key[depth++]);
      const leaf = trie as Leaf | undefined;
      while (leaf !== undefined && depth < key.length && same(key[depth], KIND.argAt(leaf, depth))) depth++;
      if (leaf === undefined || depth < key.length || leaf.owner !== this) return miss.apply(this, key);
      if (isBounded) cache.#makeNewest(leaf);
      return leaf.value;
    };
  }

  peek(...key: Args): Leaf | undefined {
    return findIn(this.#tries[key.length], KIND, 0, key);
  }

  put(key: Args, value: unknown, owner: unknown): void {
    this.delete(key);
    if (this.#room === 0) this.#remove(this.newer as Leaf);
    const { length } = key;
    const leaf = { value, owner, older: this.older, newer: this, length, key: length === 1 ? key[0] : key };
    this.#makeNewest(leaf);
    this.#room--;
    this.#tries[length] = addLeaf(this.#tries[length], KIND, 0, leaf);
  }

  delete(key: Args): boolean {
    const leaf = this.peek(...key);
    if (leaf) this.#remove(leaf);
    return !!leaf;
  }

  clear(): void {
    while (this.newer !== this) this.#remove(this.newer as Leaf);
  }

  ownerFor(self: unknown): unknown {
    return self;
  }

  #remove(leaf: Leaf): void {
    this.#tries[leaf.length] = removeLeaf(this.#tries[leaf.length], KIND, 0, leaf);
    unlink(leaf);
    this.#room++;
  }

  #makeNewest(link: Link): void {
    unlink(link);
    link.older = this.older;
    link.newer = this;
    this.older = this.older.newer = link;
  }
}
