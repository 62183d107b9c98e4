// Finds entries by lists of arguments that all have one length, and keeps each only while all the objects of its key
// live. A key's path has its objects first, each in a `WeakMap`, so that its primitives hang under them and go with them.
import { isObject, type Args, type HeldEntry } from '@memokit/core';
import { findIn, addLeaf, removeLeaf, type Trie, type TrieKind } from './argument-trie';

/** It repeats the `value` and `owner` of its entry, which spares a hit a sixth of its time. */
export interface Leaf extends HeldEntry {
  readonly path: Args;
  readonly entry: HeldEntry;
}

/** What lies under a path's objects: its entry if that is the end, or else a trie of primitives. */
type Rest = HeldEntry | Trie<Leaf> | undefined;

export type WeakTrie = WeakMap<object, WeakTrie> | Rest;

/** In a level of objects, the key to the paths that go on with a primitive instead. */
export const PRIMITIVES = {};

/** Marks the place of an object in a key whose objects were moved to the front. */
const MOVED = /* @__PURE__ */ Symbol();

/** The key itself, unless a primitive stands before an object. A key that is not its own path finds nothing. */
export function pathOf(key: Args): Args {
  for (let i = 1; i < key.length; i++) {
    if (isObject(key[i]) && !isObject(key[i - 1])) {
      return [...key.filter(isObject), ...key.map((arg) => (isObject(arg) ? MOVED : arg))];
    }
  }
  return key;
}

export function findWeakly(trie: WeakTrie, kind: TrieKind<Leaf>, path: Args): HeldEntry | undefined {
  let depth = 0;
  while (depth < path.length && trie instanceof WeakMap) {
    trie = trie.get(isObject(path[depth]) ? (path[depth++] as object) : PRIMITIVES);
  }
  if (depth === path.length) return trie as HeldEntry | undefined;
  return findIn(trie as Trie<Leaf> | undefined, kind, depth, path)?.entry;
}

/** Puts an entry at a path, or with `undefined` none, and gives what the trie is then. */
export function putEntry(
  trie: WeakTrie,
  kind: TrieKind<Leaf>,
  path: Args,
  entry: HeldEntry | undefined,
  depth = 0,
): WeakTrie {
  if (depth === path.length) return entry;
  const arg = path[depth];
  if (isObject(arg)) {
    const level = trie instanceof WeakMap ? trie : new WeakMap<object, WeakTrie>(trie && [[PRIMITIVES, trie]]);
    return level.set(arg, putEntry(level.get(arg), kind, path, entry, depth + 1));
  }
  if (trie instanceof WeakMap) return trie.set(PRIMITIVES, putEntry(trie.get(PRIMITIVES), kind, path, entry, depth));
  let primitives = trie as Trie<Leaf> | undefined;
  const old = findIn(primitives, kind, depth, path);
  if (old) primitives = removeLeaf(primitives, kind, depth, old);
  return entry ? addLeaf(primitives, kind, depth, { path, entry, value: entry.value, owner: entry.owner }) : primitives;
}
