import { sameArgs, type Args } from '@memokit/core';
import type { Node } from './node';

export type Level = Map<unknown, Node | Level>;

/**
 * Finds a node by its key in O(key length): one root for each length, then one level for each part.
 * A slot holds the node itself until a second key shares its prefix, so most keys need a single look-up.
 */
export type ArgumentTrie = Level[];

export function getNode(trie: ArgumentTrie, key: Args): Node | undefined {
  let slot = trie[key.length]?.get(key[0]);
  for (let depth = 1; slot instanceof Map;) slot = slot.get(key[depth++]);
  return slot && (key.length < 2 || sameArgs(key, slot.key as Args)) ? slot : undefined;
}

/** Adds a node under a key that is not in the trie. */
export function addNode(trie: ArgumentTrie, key: Args, node: Node): void {
  let level = (trie[key.length] ??= new Map<unknown, Node | Level>());
  let depth = 0;
  for (let slot; depth < key.length - 1 && (slot = level.get(key[depth])); depth++) {
    if (!(slot instanceof Map))
      level.set(key[depth], (slot = new Map().set((slot.key as Args)[depth + 1], slot) as Level));
    level = slot;
  }
  level.set(key[depth], node);
}

/** Removes a key that is in the trie, and the levels that it leaves empty. */
export function removeNode(trie: ArgumentTrie, key: Args, level = trie[key.length]!, depth = 0): void {
  const slot = depth < key.length - 1 && level.get(key[depth]);
  if (slot instanceof Map) {
    removeNode(trie, key, slot, depth + 1);
    if (slot.size) return;
  }
  level.delete(key[depth]);
}
