import type { Args, Call } from '@memokit/core';

/**
 * An entry as the built-in caches hold it. The commonest kind, a key of one part and no `args`, keeps that
 * part in `key` without an array: 72 bytes in all, against 128.
 */
export interface Node {
  value: unknown;
  owner: unknown;
  key: unknown;
  /** There exactly when `key` is a list. */
  args: Args | undefined;
  older: Node;
  newer: Node;
}

/** All six fields are there from the start, so that they lie in the object itself. */
export const emptyNode = () => ({ value: 0, owner: 0, key: 0, args: 0, older: null, newer: null }) as unknown as Node;

export function nodeOf({ value, owner, key, args = key.length === 1 ? undefined : key }: Call, node: Node): Node {
  node.value = value;
  node.owner = owner;
  node.key = args ? key : key[0];
  node.args = args;
  return node;
}

export const keyOf = (node: Node) => (node.args ? (node.key as Args) : [node.key]);
