// A trie of argument lists that all have one length, with a level for each argument from `depth` on. A leaf stands as
// high as it can, until a second key shares its path, so most keys need a single look-up.
import { same, type Args } from '@memokit/core';

/** A `Map` or a `KeyMap`, from one argument to what lies below it. */
export interface Level<Leaf> {
  readonly size: number;
  get(arg: unknown): Trie<Leaf> | undefined;
  set(arg: unknown, below: Trie<Leaf>, replaced?: Trie<Leaf>): unknown;
  delete(arg: unknown, mayReturn?: boolean): unknown;
}

/** An empty one is `undefined`. */
export type Trie<Leaf> = Leaf | Level<Leaf>;

/** What a trie is made of. */
export interface TrieKind<Leaf> {
  readonly Level: new () => Level<Leaf>;
  /** One argument of a leaf's key. */
  argAt(leaf: Leaf, position: number): unknown;
}

export function findIn<Leaf>(
  trie: Trie<Leaf> | undefined,
  kind: TrieKind<Leaf>,
  depth: number,
  key: Args,
): Leaf | undefined {
  while (depth < key.length && trie instanceof kind.Level) trie = trie.get(key[depth++]);
  const leaf = trie as Leaf | undefined;
  while (leaf !== undefined && depth < key.length && same(key[depth], kind.argAt(leaf, depth))) depth++;
  return depth === key.length ? leaf : undefined;
}

/** Adds a leaf whose key is not there, and gives what the trie is then. */
export function addLeaf<Leaf>(
  trie: Trie<Leaf> | undefined,
  kind: TrieKind<Leaf>,
  depth: number,
  leaf: Leaf,
): Trie<Leaf> {
  if (trie === undefined) return leaf;
  const level = trie instanceof kind.Level ? trie : new kind.Level();
  if (level !== trie) level.set(kind.argAt(trie as Leaf, depth), trie);
  const arg = kind.argAt(leaf, depth);
  const below = level.get(arg);
  const grown = addLeaf(below, kind, depth + 1, leaf);
  if (grown !== below) level.set(arg, grown, below);
  return level;
}

/**
 * Removes a leaf that is there, with the levels that it leaves empty, and gives what the trie is then.
 * For `mayReturn`, see `KeyMap.delete`.
 */
export function removeLeaf<Leaf>(
  trie: Trie<Leaf> | undefined,
  kind: TrieKind<Leaf>,
  depth: number,
  leaf: Leaf,
  mayReturn?: boolean,
): Trie<Leaf> | undefined {
  if (!(trie instanceof kind.Level)) return undefined;
  const arg = kind.argAt(leaf, depth);
  if (!removeLeaf(trie.get(arg), kind, depth + 1, leaf, mayReturn)) trie.delete(arg, mayReturn);
  return trie.size > 0 ? trie : undefined;
}
