import {
  aBoolean,
  aFunction,
  aLifetime,
  asRecipe,
  check,
  createClock,
  lifetimeOf,
  same,
  type Call,
  type Args,
  type CacheRecipe,
  type EngineCache,
  type EngineRecipe,
  type Host,
  type Rules,
  type Stored,
} from '@memokit/core';
import { DeadlineQueue, type Queued } from './deadline-queue';
import { checkBounds, type LruOptions } from './lru-cache';
import { keyOf, type Node } from './node';
import { createRecencyCache } from './recency-cache';
import { touch } from './recency-list';

/** How long entries live, beside the bounds of `lruCache`. */
export interface TtlOptions<A extends Args = Args, V = unknown> extends LruOptions<A, V> {
  /** Milliseconds from when the value is there. For a promise, a function is given the resolved value. */
  maxAge: number | ((value: Awaited<V>, args: A) => number);
  /** Each hit starts the entry's life again. Default: `false`. */
  sliding?: boolean;
  /** The clock, in milliseconds. Default: `performance.now()`. */
  now?: () => number;
}

type Settings = TtlOptions<never, never>;

/** The deadline lies in the node itself: one more object to fetch makes a hit a third slower. */
interface TimedNode extends Node, Queued {
  life: number;
  /** A sliding hit moves this and leaves `due`; the sweep catches up. */
  deadline: number;
}

const emptyTimedNode = () =>
  ({
    value: 0,
    owner: 0,
    key: 0,
    args: 0,
    older: null,
    newer: null,
    deadline: Infinity,
    life: Infinity,
    due: Infinity,
    position: -1,
  }) as unknown as TimedNode;

/** `ttlCache`, for options that also hold those in `rules`. */
export function ttlRecipe(options: Settings, rules?: Rules): EngineRecipe {
  checkBounds(options, { maxAge: aLifetime, sliding: aBoolean, now: aFunction, ...rules });
  check('maxAge', options.maxAge, aLifetime);
  const settings = { ...options };
  return (host) => createTtlCache(settings, host);
}

/** Keeps each entry for `maxAge`. It sets no timer: reads check the deadline, and writes sweep. */
export function ttlCache<A extends Args = Args, V = unknown>(options: TtlOptions<A, V>): CacheRecipe<A, V> {
  return asRecipe(ttlRecipe(options as Settings));
}

function createTtlCache(options: Settings, host?: Host): EngineCache {
  const { maxAge, sliding } = options;
  const { now, read } = createClock(options.now);
  const queue = new DeadlineQueue<TimedNode>();
  const onRemove: Host['onRemove'] = (entry, reason) => {
    const node = entry as TimedNode;
    queue.remove(node);
    // The node may be used again.
    node.deadline = node.life = Infinity;
    host?.onRemove?.(node, reason);
  };
  const lru = createRecencyCache(options, { onRemove }, emptyTimedNode);
  const { singles, head } = lru;
  const keepsOrder = !!(options.max ?? options.maxWeight ?? host?.equals);

  const nodeAt = (...key: Args) => lru.peek(key) as TimedNode | undefined;
  const isLive = (entry: Stored) => read() < (entry as TimedNode).deadline;

  function use(node: TimedNode, time: number): TimedNode {
    if (sliding) node.deadline = time + node.life;
    if (keepsOrder) touch(head, node);
    return node;
  }

  /** Starts the life of an entry, unless it has left. */
  function start({ key, value }: Call, life: number, time: number): void {
    const node = lru.peek(key) as TimedNode | undefined;
    if (!node || !same(node.value, value)) return;
    node.life = life;
    queue.schedule(node, (node.deadline = time + life));
  }

  function sweep(time = now()): void {
    // `onEvict` may store entries that are due at once; those wait for the next sweep.
    for (let left = queue.items.length, node; left-- > 0 && (node = queue.firstDue(time));) {
      if (node.deadline > time) queue.schedule(node, node.deadline);
      else lru.delete(keyOf(node), 'expired');
    }
  }

  function setPending(entry: Call): void {
    // The LRU puts its own `settle` on what it is given.
    const weighed = { ...entry };
    entry.settle = (outcome) => {
      // A failure has no value to ask a `maxAge` function about, and a `maxAge` that throws gives no life.
      let life = typeof maxAge === 'number' ? maxAge : 0;
      try {
        if (outcome.length) life = lifetimeOf(maxAge, outcome[0], entry.args);
      } finally {
        start(entry, life, now());
      }
      weighed.settle!(outcome);
    };
    sweep();
    lru.set(entry.key, weighed);
  }

  return {
    ...lru,
    get(key) {
      const node = nodeAt(...key);
      const time = read();
      return node && time < node.deadline ? use(node, time) : undefined;
    },
    peek(key) {
      const node = nodeAt(...key);
      return node && isLive(node) ? node : undefined;
    },
    find: (test) => lru.find!((node) => isLive(node) && test(node)),
    size() {
      sweep();
      return lru.size!();
    },
    set(key, entry) {
      if (entry.settle) return setPending(entry);
      const life = lifetimeOf(maxAge, entry.value, entry.args);
      const time = now();
      sweep(time);
      try {
        lru.set(key, entry);
      } finally {
        // `onEvict` may throw after the entry is stored.
        start(entry, life, time);
      }
    },
    hitPath: (miss, serves) =>
      function (...args) {
        const node = args.length === 1 ? (singles.get(args[0]) as TimedNode | undefined) : nodeAt(...args);
        if (node !== undefined) {
          const { deadline, owner } = node;
          const time = read();
          if (time < deadline && (owner === this || serves(owner, this))) return use(node, time).value;
        }
        return miss.apply(this, args);
      },
    readsArgs: lru.readsArgs ?? typeof maxAge === 'function',
    maxAge,
  };
}
