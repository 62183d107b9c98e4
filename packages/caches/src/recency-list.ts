// A list is a ring of nodes around an empty head, whose `older` is the newest node and `newer` the oldest.
import { emptyNode, type Node } from './node';

export function createList(): Node {
  const head = emptyNode();
  return (head.older = head.newer = head);
}

export function unlink({ older, newer }: Node): void {
  older.newer = newer;
  newer.older = older;
}

/** Puts a node that is in no list at the newest end. */
export function link(head: Node, node: Node): void {
  node.older = head.older;
  node.newer = head;
  head.older = head.older.newer = node;
}

/** Makes a node of this list its newest. */
export function touch(head: Node, node: Node): void {
  unlink(node);
  link(head, node);
}

/** The most recent node that passes `test`. */
export function findNode(head: Node, test: (node: Node) => unknown): Node | undefined {
  for (let node = head.older; node !== head; node = node.older) {
    if (test(node)) return node;
  }
}
