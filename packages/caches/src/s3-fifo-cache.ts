import {
  aCount,
  aFunction,
  asRecipe,
  check,
  checkOptions,
  scans,
  type Args,
  type CacheRecipe,
  type EngineCache,
  type Host,
  type RemovalReason,
} from '@memokit/core';
import { addNode, getNode, removeNode, type ArgumentTrie } from './argument-trie';
import { createEvictions, type OnEvict } from './evictions';
import { createTokenizer } from './identities';
import { keyOf, nodeOf, type Node } from './node';
import { createRecencyCache } from './recency-cache';
import { createList, link, unlink } from './recency-list';

/** The options of `s3FifoCache`. */
export interface S3FifoOptions<A extends Args = Args, V = unknown> {
  /** The most entries to keep. */
  max: number;
  /** Hears of each entry that leaves, with what the function returned. It may use the cache. */
  onEvict?: OnEvict<A, V>;
}

// The paper's parameters.
const SMALL_SHARE = 0.1;
const MAX_USES = 3;

interface CountedNode extends Node {
  uses: number;
  queue: Queue;
}

interface Queue {
  readonly head: Node;
  size: number;
}

const emptyCountedNode = () =>
  ({ value: 0, owner: 0, key: 0, args: 0, older: null, newer: null, uses: 0, queue: 0 }) as unknown as CountedNode;

/** Keeps what is used again, whatever one-off keys stream past, by S3-FIFO (Yang et al., SOSP 2023). */
export function s3FifoCache<A extends Args = Args, V = unknown>(options: S3FifoOptions<A, V>): CacheRecipe<A, V> {
  checkOptions(options, { max: aCount, onEvict: aFunction });
  const { max, onEvict } = options;
  check('max', max, aCount);
  return asRecipe((host) => createS3Fifo(max, onEvict, host));
}

/**
 * A new entry waits in the small queue, and moves to the main one if it is used there. Otherwise only its
 * key is remembered, as a ghost, which takes it straight to the main queue if it comes back.
 */
function createS3Fifo(max: number, onEvict: OnEvict<never, never> | undefined, host?: Host): EngineCache {
  const trie: ArgumentTrie = [];
  const singles = (trie[1] = new Map<unknown, CountedNode>());
  const small: Queue = { head: createList(), size: 0 };
  const main: Queue = { head: createList(), size: 0 };
  const smallMax = Math.max(1, Math.floor(max * SMALL_SHARE));
  // An LRU that is only peeked into is a FIFO.
  const ghosts = createRecencyCache({ max: Math.max(1, max - smallMax) });
  const tokensOf = createTokenizer();
  // The queues say nothing of recency, which a scan needs.
  const recent = scans(host) ? new Set<CountedNode>() : undefined;
  const [due, deliver, currentDepth] = createEvictions();

  const peek = (...key: Args) => getNode(trie, key) as CountedNode | undefined;
  const size = () => small.size + main.size;
  const oldest = (queue: Queue) => queue.head.newer as CountedNode;

  function enqueue(node: CountedNode, queue: Queue): void {
    link(queue.head, node);
    (node.queue = queue).size++;
  }

  function dequeue(node: CountedNode): void {
    unlink(node);
    node.queue.size--;
  }

  function remove(node: CountedNode | undefined, reason: RemovalReason): void {
    if (!node) return;
    removeNode(trie, keyOf(node));
    dequeue(node);
    recent?.delete(node);
    host?.onRemove?.(node, reason);
    const { value, args } = node;
    if (onEvict) due.push(() => onEvict(value as never, args as never, reason));
  }

  /** Gives each used entry at the end of a queue another round, until it meets an unused one. */
  function findVictim(): CountedNode {
    for (;;) {
      const node = oldest(small.size >= smallMax || main.size === 0 ? small : main);
      if (node.uses === 0) return node;
      node.uses = node.queue === small ? 0 : node.uses - 1;
      dequeue(node);
      enqueue(node, main);
    }
  }

  function evict(): CountedNode {
    const victim = findVictim();
    if (victim.queue === small) {
      const key = tokensOf(keyOf(victim));
      ghosts.set(key, { value: undefined, owner: undefined, key, args: undefined });
    }
    remove(victim, 'evicted');
    return victim;
  }

  function takeGhost(key: Args): boolean {
    const tokens = tokensOf(key);
    if (!ghosts.peek(tokens)) return false;
    ghosts.delete(tokens, 'deleted');
    return true;
  }

  return {
    get(key) {
      const node = peek(...key);
      if (node && node.uses < MAX_USES) node.uses++;
      if (node && recent?.delete(node)) recent.add(node);
      return node;
    },
    peek: (key) => peek(...key),
    find: recent && ((test) => [...recent].reverse().find(test)),
    size,
    set(key, entry) {
      if (currentDepth() > 1) return;
      // A new value for a key takes over the old one's standing.
      const replaced = peek(...key);
      const queue = replaced?.queue ?? (takeGhost(key) ? main : small);
      remove(replaced, 'replaced');
      const leaving = size() === max ? evict() : replaced;
      // As in the LRU, a node that no callback can be holding is used again.
      const node = nodeOf(entry, (!entry.args && leaving) || emptyCountedNode()) as CountedNode;
      node.uses = replaced?.uses ?? 0;
      addNode(trie, key, node);
      enqueue(node, queue);
      recent?.add(node);
      deliver();
    },
    delete(key, reason) {
      remove(peek(...key), reason);
      deliver();
    },
    clear() {
      for (const queue of [small, main]) while (queue.size) remove(oldest(queue), 'cleared');
      ghosts.clear();
      deliver();
    },
    hitPath: (miss, serves) =>
      function (...args) {
        const node = args.length === 1 ? singles.get(args[0]) : peek(...args);
        if (node === undefined || (node.owner !== this && !serves(node.owner, this))) return miss.apply(this, args);
        if (node.uses < MAX_USES) node.uses++;
        return node.value;
      },
    readsArgs: onEvict,
  };
}
