import { findWeakly, pathOf, putEntry, type TrieKind, type WeakLeaf, type WeakTrie } from '@memokit/caches';
import { isObject, type Args, type Callable, type PlainCache, type PlainEntry } from '@memokit/core';

const KIND: TrieKind<WeakLeaf> = { Level: Map, argAt: (leaf, position) => leaf.path[position] };

/** By `this`, the empty object that stands for it in entries, so that they do not keep it alive. */
const tokens = /* @__PURE__ */ new WeakMap<object, object>();

/** Keeps an entry for as long as all its object arguments live. */
export class WeakCache implements PlainCache {
  /** By the length of a path. */
  #tries: WeakTrie[] = [];

  hitPath(miss: Callable): Callable {
    const cache = this;
    return function (...key) {
      // Most keys are objects alone. Handing those to `peek` makes a hit half as fast.
      let trie = cache.#tries[key.length];
      let depth = 0;
      while (depth < key.length && trie instanceof WeakMap) trie = trie.get(key[depth++] as object);
      const entry = (depth === key.length ? (trie as PlainEntry) : undefined) ?? cache.peek(...key);
      return entry !== undefined && entry.owner === cache.ownerFor(this) ? entry.value : miss.apply(this, key);
    };
  }

  peek(...key: Args): PlainEntry | undefined {
    const path = pathOf(key);
    return findWeakly(this.#tries[path.length], KIND, path) as PlainEntry | undefined;
  }

  put(key: Args, value: unknown, owner: unknown): void {
    this.#set(key, { value, owner });
  }

  delete(key: Args): boolean {
    const entry = this.peek(...key);
    if (entry) this.#set(key);
    return !!entry;
  }

  clear(): void {
    this.#tries = [];
  }

  ownerFor(self: unknown): unknown {
    if (!isObject(self)) return self;
    return tokens.get(self) ?? tokens.set(self, {}).get(self);
  }

  #set(key: Args, entry?: PlainEntry): void {
    const path = pathOf(key);
    this.#tries[path.length] = putEntry(this.#tries[path.length], KIND, path, entry);
  }
}
