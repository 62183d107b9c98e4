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
    // An entry from the `set` control has no node yet. It gets a node that has read nothing.
    const node = (entry.node ??= createNode(this.origin));
    entry.onDeadline = onDeadline;
    this.inner.set(key, entry, (slot) => {
      this.nodes.put(slot, node);
      onStored?.(slot);
    });
  }
}

/**
 * Invalidates the nodes outside the cache for `key`, or for all keys. A node whose key is unknown counts as a match.
 */
export function invalidateLoose({ loose }: Origin, key?: Args, startedBefore = Infinity): void {
  for (const node of loose) {
    if (node.startedAt >= startedBefore || (key && node.key && !sameArgs(node.key, key))) continue;
    invalidate(node);
    // The run is invalid for good and may never end, so stop keeping track of it.
    if (node.activity === 'pending') forgetPending(node);
  }
}

/** Refuses a generator. Its body runs later, when someone iterates it, so the result would miss those reads. */
export function refuseLazy({ name }: Origin, value: unknown): void {
  const kind = isObject(value) && Reflect.get(value, Symbol.toStringTag);
  if (kind === 'Generator' || kind === 'AsyncGenerator') {
    throw new TypeError(`${name} has returned a generator, whose reads a group cannot follow. Return its items`);
  }
}

const CHANGING_CONTROLS = ['clear', 'delete', 'set', 'refresh', 'invalidateTag', 'deleteWhere'];

/** What every member has: a node beside each entry of its cache. */
export abstract class Member implements Watcher {
  /** The nodes by slot. This column refers to nothing else of the function, so it can outlive the function. */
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
    // A node becomes loose only when its slot is freed. So first free the slots of entries that have left the cache.
    this.cache.slots.prune?.(key);
    invalidateLoose(this.origin, key);
  }

  invalidateAll(): void {
    // Under `requestCache`, this reaches other requests' entries too. They stay cached, but are computed again.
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

  /** Returns the clean-up for when the function is garbage collected. The clean-up must not refer to the function. */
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
