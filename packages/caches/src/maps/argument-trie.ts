// A trie of argument lists that all have one length, with a level for each argument from `depth` on. A leaf stands as
// high as it can, until a second key shares its path, so most keys need a single look-up.
import { same, type Args } from '@memokit/core';
import { KeyMap } from './key-map';

/** An empty one is `undefined`. */
export type Trie<Leaf> = Leaf | KeyMap<Trie<Leaf>>;

/** Knows the key of each leaf. */
export interface Leaves<Leaf> {
  argAt(leaf: Leaf, position: number): unknown;
}

export function findIn<Leaf>(
  trie: Trie<Leaf> | undefined,
  leaves: Leaves<Leaf>,
  depth: number,
  key: Args,
): Leaf | undefined {
  while (trie instanceof KeyMap) trie = trie.get(key[depth++]);
  if (trie === undefined) return undefined;
  while (depth < key.length && same(key[depth], leaves.argAt(trie, depth))) depth++;
  return depth === key.length ? trie : undefined;
}

/** Adds a leaf whose key is not there, and gives what the trie is then. */
export function addLeaf<Leaf>(
  trie: Trie<Leaf> | undefined,
  leaves: Leaves<Leaf>,
  depth: number,
  leaf: Leaf,
): Trie<Leaf> {
  if (trie === undefined) return leaf;
  const level = trie instanceof KeyMap ? trie : new KeyMap<Trie<Leaf>>();
  if (level !== trie) level.add(leaves.argAt(trie as Leaf, depth), trie);
  const arg = leaves.argAt(leaf, depth);
  const below = level.get(arg);
  if (below === undefined) level.add(arg, leaf);
  else if (below instanceof KeyMap) addLeaf(below, leaves, depth + 1, leaf);
  else {
    level.delete(arg, false);
    level.add(arg, addLeaf(below, leaves, depth + 1, leaf));
  }
  return level;
}

/**
 * Removes a leaf that is there, with the levels that it leaves empty, and gives what the trie is then.
 * For `mayReturn`, see `KeyMap.delete`.
 */
export function removeLeaf<Leaf>(
  trie: Trie<Leaf> | undefined,
  leaves: Leaves<Leaf>,
  depth: number,
  leaf: Leaf,
  mayReturn?: boolean,
): Trie<Leaf> | undefined {
  if (!(trie instanceof KeyMap)) return undefined;
  const arg = leaves.argAt(leaf, depth);
  const below = trie.get(arg);
  if (below === leaf || !removeLeaf(below, leaves, depth + 1, leaf, mayReturn)) trie.delete(arg, mayReturn);
  return trie.size > 0 ? trie : undefined;
}
