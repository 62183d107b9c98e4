import type { Node } from '../graph';

/** A stored result that other entries can refer to, in place of all that it has read. */
export interface Referable {
  /** Only the entries of the same realm can refer to it. */
  readonly realm: object;
  /** The same for two reads of one call with one value. */
  readonly id: string;
}

let byNode: WeakMap<Node, Referable> | undefined;

export function setReferable(node: Node, referable: Referable): void {
  (byNode ??= new WeakMap()).set(node, referable);
}

export function referableIn(node: Node, realm: object): Referable | undefined {
  const found = byNode?.get(node);
  return found?.realm === realm ? found : undefined;
}
