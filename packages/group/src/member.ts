import { nameOf } from '@memokit/async';
import { ItemColumn, type SlottedCache } from '@memokit/caches';
import {
  CacheWrapper,
  isObject,
  sameArgs,
  type Args,
  type Callable,
  type Clock,
  type OnStored,
  type HeldEntry,
  type Match,
  type Watcher,
} from '@memokit/core';
import { change } from './audience';
import { isClean } from './checking';
import { createNode, expireAt, invalidate, release, type Audience, type Node, type Origin } from './graph';
import { forgetPending, read } from './running';

/** An entry of a member, with what the group knows of its result. */
export interface MemberEntry extends HeldEntry {
  node?: Node;
}

/** A member's cache, which keeps each entry's node in a column. */
class NodeCache extends CacheWrapper<SlottedCache> {
  constructor(
    inner: SlottedCache,
    private readonly nodes: ItemColumn<Node>,
    private readonly origin: Origin,
  ) {
    super(inner);
    this.slots.attach(nodes);
  }

  override set(key: Args, entry: MemberEntry, onStored?: OnStored): void {
    // What is given to `set` has read nothing.
    const node = (entry.node ??= createNode(this.origin));
    entry.onDeadline = onDeadline;
    this.inner.set(key, entry, (slot) => {
      this.nodes.put(slot, node);
      onStored?.(slot);
    });
  }
}

/** Invalidates what was computed for `key`, or for any key, and is in no cache: its key may be unknown by now. */
export function invalidateLoose({ loose }: Origin, key?: Args, startedBefore = Infinity): void {
  for (const node of loose) {
    if (node.startedAt >= startedBefore || (key && node.key && !sameArgs(node.key, key))) continue;
    invalidate(node);
    // It need hear of nothing more, and may never end.
    if (node.activity === 'pending') forgetPending(node);
  }
}

/** A generator does its reading later, for whoever iterates it, and its result would miss those reads. */
export function refuseLazy({ name }: Origin, value: unknown): void {
  const kind = isObject(value) && Reflect.get(value, Symbol.toStringTag);
  if (kind === 'Generator' || kind === 'AsyncGenerator') {
    throw new TypeError(`${name} has returned a generator, whose reads a group cannot follow. Return its items`);
  }
}

const CHANGING_CONTROLS = ['clear', 'delete', 'set', 'refresh', 'invalidateTag', 'deleteWhere'];

/** What every member has: a node beside each entry of its cache. */
export abstract class Member implements Watcher {
  /** By slot. It refers to nothing else of the function, and outlives it. */
  readonly nodes = new ItemColumn(release);
  readonly cache: SlottedCache;
  protected readonly origin: Origin & { readonly audience: Audience };
  /** How many of its controls are on the stack. */
  protected controlsUnderWay = 0;

  constructor(fn: Callable, cache: SlottedCache, audience: Audience) {
    this.origin = { name: nameOf(fn), audience, loose: new Set() };
    this.cache = new NodeCache(cache, this.nodes, this.origin);
  }

  /** Forgets all entries. */
  abstract clear(): void;

  tryHit(slot: number): boolean {
    const node = this.nodes.get(slot)!;
    if (!isClean(node) || node.hasThrown || node.activity !== 'idle') return false;
    read(node);
    return true;
  }

  invalidate(matches: readonly Match[], key?: Args): void {
    for (const match of matches) {
      const node = this.nodeOf(match);
      if (node) invalidate(node);
    }
    // Only a node that knows that its entry has left is loose.
    this.cache.slots.prune?.(key);
    invalidateLoose(this.origin, key);
  }

  invalidateAll(): void {
    // Under `requestCache`, those of the other requests stay in their caches, and are computed again too.
    for (const node of this.nodes.all()) invalidate(node);
    invalidateLoose(this.origin);
  }

  announceChangesBy(controls: object): void {
    const member = this;
    const byName = controls as Record<string, Callable | undefined>;
    for (const name of CHANGING_CONTROLS) {
      const control = byName[name];
      if (!control) continue;
      byName[name] = function (...args) {
        // `refresh` changes nothing until its run ends.
        return change(name === 'refresh' ? [] : [member.origin.audience], () => {
          member.controlsUnderWay++;
          try {
            return control.apply(this, args);
          } finally {
            member.controlsUnderWay--;
          }
        });
      };
    }
  }

  /** Gives what is to be done once the function is collected. That refers to nothing of the function. */
  createCleanUp(): () => void {
    return cleanUp.bind(undefined, this.nodes, this.origin);
  }

  protected nodeOf({ key, entry }: Match): Node | undefined {
    const slot = this.cache.slots.slotOf(key, entry);
    return slot === undefined ? undefined : this.nodes.get(slot);
  }
}

function cleanUp(nodes: ItemColumn<Node>, origin: Origin): void {
  nodes.resize(0);
  for (const node of origin.loose) if (node.activity === 'pending') forgetPending(node);
}

function onDeadline(this: MemberEntry, clock: Clock, at: number): void {
  expireAt(this.node!, clock, at);
}
