import { aQuantity, check, type Args, type EngineCache, type Host, type RemovalReason } from '@memokit/core';
import { addNode, getNode, removeNode, type ArgumentTrie } from './argument-trie';
import { createEvictions, type OnEvict } from './evictions';
import { emptyNode, keyOf, nodeOf, type Node } from './node';
import { createList, findNode, link, unlink } from './recency-list';

export interface Bounds {
  max?: number | undefined;
  maxWeight?: number | undefined;
  weigh?: ((value: never, args: never) => number) | undefined;
  onEvict?: OnEvict<never, never> | undefined;
}

export interface RecencyCache extends EngineCache {
  /** The nodes whose keys have one part. */
  readonly singles: Map<unknown, Node>;
  readonly head: Node;
}

/** An exact LRU, bounded by count and by weight. */
export function createRecencyCache(
  { max, maxWeight = Infinity, weigh, onEvict }: Bounds,
  host?: Host,
  createNode = emptyNode,
): RecencyCache {
  const trie: ArgumentTrie = [];
  const singles = (trie[1] = new Map<unknown, Node>());
  const head = createList();
  const weights = new Map<Node, number>();
  const [due, deliver, currentDepth] = createEvictions();
  let size = 0;
  let totalWeight = 0;

  const peek = (key: Args) => getNode(trie, key);
  const peekSpread = (...key: Args) => peek(key);

  const remove = (node: Node | undefined, reason: RemovalReason): void => {
    if (!node) return;
    removeNode(trie, keyOf(node));
    unlink(node);
    size--;
    if (weigh) {
      // An empty cache starts from 0 again, so that rounding errors of fractional weights cannot pile up.
      totalWeight = size && totalWeight - weights.get(node)!;
      weights.delete(node);
    }
    host?.onRemove?.(node, reason);
    if (onEvict) due.push(() => onEvict(node.value as never, node.args as never, reason));
  };

  const weightOf = (value: unknown, args: Args | undefined): number => {
    const weight = weigh!(value as never, [...args!] as never);
    check('weigh()', weight, aQuantity);
    return weight;
  };

  /** Gives a node its weight, and evicts until `maxWeight` holds. One that can never fit goes alone. */
  const fit = (node: Node, weight: number, depth: number): void => {
    if (weight > maxWeight) remove(node, 'evicted');
    else if (weigh) {
      weights.set(node, weight);
      totalWeight += weight;
    }
    while (totalWeight > maxWeight) remove(head.newer, 'evicted');
    deliver(depth);
  };

  return {
    get(key) {
      const node = peek(key);
      if (node) {
        unlink(node);
        link(head, node);
      }
      return node;
    },
    peek,
    find: (test) => findNode(head, test),
    size: () => size,
    set(key, entry) {
      const depth = currentDepth();
      const weight = weigh && !entry.settle ? weightOf(entry.value, entry.args) : 0;
      if (depth > 1 || weight > maxWeight) return;
      const replaced = peek(key);
      const leaving = replaced ?? (size === max ? head.newer : undefined);
      remove(leaving, replaced ? 'replaced' : 'evicted');
      // Without `args` no callback can be holding the old node. Using it again spares the collector, which
      // otherwise makes misses up to four times as slow for stretches.
      const node = nodeOf(entry, (!entry.args && leaving) || createNode());
      if (weigh && entry.settle) {
        entry.settle = (outcome) => {
          // An entry that cannot be weighed goes. A failure weighs 1, or failures would pile up.
          let weight = Infinity;
          try {
            weight = outcome.length ? weightOf(outcome[0], entry.args) : 1;
          } finally {
            if (weights.has(node)) fit(node, weight, depth);
          }
        };
      }
      addNode(trie, key, node);
      link(head, node);
      size++;
      fit(node, weight, depth);
    },
    delete(key, reason) {
      remove(peek(key), reason);
      deliver();
    },
    clear() {
      while (size) remove(head.newer, 'cleared');
      deliver();
    },
    hitPath: (miss, serves) =>
      function (...args) {
        const node = args.length === 1 ? singles.get(args[0]) : peekSpread(...args);
        if (node === undefined || (node.owner !== this && !serves(node.owner, this))) return miss.apply(this, args);
        // `unlink` and `link`, spelled out so that they see one shape of node: that saves a tenth of a hit on Node 26.
        const { older, newer } = node;
        older.newer = newer;
        newer.older = older;
        node.older = head.older;
        node.newer = head;
        head.older = head.older.newer = node;
        return node.value;
      },
    readsArgs: weigh ?? onEvict,
    singles,
    head,
  };
}
