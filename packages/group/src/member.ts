import type { SlottedCache } from '@memokit/caches';
import {
  isObject,
  sameArgs,
  type Args,
  type Callable,
  type Clock,
  type Column,
  type Entry,
  type Match,
  type Watcher,
} from '@memokit/core';
import { isClean } from './checking';
import { createNode, expireAt, invalidate, NO_SLOT, release, type Node, type Owner } from './graph';
import { forgetPending, read } from './running';

/** By slot, the nodes of one function's entries. It refers to nothing else of the function, and outlives it. */
export class Nodes implements Column {
  readonly bySlot: (Node | undefined)[] = [];

  put(slot: number, node: Node): void {
    // A cache that was given one entry twice.
    if (node.slot !== NO_SLOT) this.bySlot[node.slot] = undefined;
    this.bySlot[slot] = node;
    node.slot = slot;
  }

  vacate(slot: number): void {
    const node = this.bySlot[slot];
    if (!node) return;
    this.bySlot[slot] = undefined;
    node.slot = NO_SLOT;
    release(node);
  }

  move(from: number, to: number): void {
    const node = (this.bySlot[to] = this.bySlot[from]);
    this.bySlot[from] = undefined;
    if (node) node.slot = to;
  }

  resize(capacity: number): void {
    for (let slot = capacity; slot < this.bySlot.length; slot++) this.vacate(slot);
    if (capacity < this.bySlot.length) this.bySlot.length = capacity;
  }
}

/** Invalidates what was computed for `key`, or for any key, and is in no cache: its key may be unknown by now. */
export function invalidateLoose({ loose }: Owner, key?: Args, startedBefore = Infinity): void {
  for (const node of loose) {
    if (node.startedAt >= startedBefore || (key && node.key && !sameArgs(node.key, key))) continue;
    invalidate(node);
    // It need hear of nothing more, and may never end.
    if (node.activity === 'pending') forgetPending(node);
  }
}

/** A generator does its reading later, for whoever iterates it, and its result would miss those reads. */
export function refuseLazy({ name }: Owner, value: unknown): void {
  const kind = isObject(value) && Reflect.get(value, Symbol.toStringTag);
  if (kind === 'Generator' || kind === 'AsyncGenerator') {
    throw new TypeError(`${name} has returned a generator, whose reads a group cannot follow. Return its items`);
  }
}

/** What every member has: a node beside each entry of its cache. */
export abstract class Member implements Watcher {
  readonly nodes = new Nodes();
  readonly cache: SlottedCache;
  protected readonly owner: Owner;

  constructor(fn: Callable, cache: SlottedCache) {
    this.owner = { name: String(fn.name) || 'an anonymous function', loose: new Set() };
    cache.slots.attach(this.nodes);
    this.cache = withSet(cache, (key, entry, onStored) => {
      // What is given to `set` has read nothing.
      const node = (entry.node ??= createNode(this.owner)) as Node;
      entry.onDeadline = onDeadline;
      cache.set(key, entry, (slot) => {
        this.nodes.put(slot, node);
        onStored?.(slot);
      });
    });
  }

  /** Forgets all entries. */
  abstract clear(): void;

  tryHit(slot: number): boolean {
    const node = this.nodes.bySlot[slot]!;
    if (!isClean(node) || node.hasThrown || node.activity !== 'idle') return false;
    read(node);
    return true;
  }

  invalidate(matches: readonly Match[], key?: Args, isPruned = false): void {
    for (const match of matches) {
      const node = this.nodeOf(match);
      if (node) invalidate(node);
    }
    // Only a node that knows that its entry has left is loose.
    if (!isPruned) this.cache.slots.prune?.(key);
    invalidateLoose(this.owner, key);
  }

  invalidateAll(): void {
    // Under `requestCache`, those of the other requests stay in their caches, and are computed again too.
    for (const node of this.nodes.bySlot) if (node) invalidate(node);
    invalidateLoose(this.owner);
  }

  /** Gives what is to be done once the function is collected. That refers to nothing of the function. */
  createCleanUp(): () => void {
    return cleanUp.bind(undefined, this.nodes, this.owner);
  }

  protected nodeOf({ key, entry }: Match): Node | undefined {
    const slot = this.cache.slots.slotOf(key, entry);
    return slot === undefined ? undefined : this.nodes.bySlot[slot];
  }
}

function cleanUp(nodes: Nodes, owner: Owner): void {
  nodes.resize(0);
  for (const node of owner.loose) if (node.activity === 'pending') forgetPending(node);
}

function onDeadline(this: Entry, clock: Clock, at: number): void {
  expireAt(this.node as Node, clock, at);
}

/** A cache with another `set`. */
function withSet(cache: SlottedCache, set: SlottedCache['set']): SlottedCache {
  return {
    get: (key) => cache.get(key),
    peek: (key) => cache.peek(key),
    peekExpired: cache.peekExpired?.bind(cache),
    find: cache.find?.bind(cache),
    set,
    delete: (key, reason) => cache.delete(key, reason),
    clear: () => cache.clear(),
    size: () => cache.size(),
    hitPath: cache.hitPath?.bind(cache),
    current: cache.current,
    slots: cache.slots,
    traits: cache.traits,
  };
}
