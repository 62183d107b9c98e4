import type { SlottedCache } from '@memokit/caches';
import type { Args, AsyncMember as Contract, Callable, HeldEntry, Verdicts } from '@memokit/core';
import { duringCheck, isCurrent } from './checking';
import { context, currentFrame, needStorage, type Frame } from './context';
import { createNode, expireAt, invalidate, isHeld, type Node } from './graph';
import { invalidateLoose, Member, refuseLazy, type MemberEntry } from './member';
import { begin, end, readResult, runIn, suspend } from './running';
import { userTag, type Tags } from './tags';

/** Async functions that call each other before their first `await` get a new stack from this depth on. */
const DEEPEST_START = 100;

const nodeIn = (entry: MemberEntry) => entry.node!;

/** Follows the runs of `memoizeAsync` for a group. Each run has a node of its own. */
export class AsyncMember extends Member implements Contract {
  readonly #tags: Tags;
  readonly #frames = new WeakMap<Node, Frame>();
  #clear = (): void => {};

  constructor(fn: Callable, cache: SlottedCache, tags: Tags) {
    super(fn, cache);
    this.#tags = tags;
    needStorage(this.owner.name);
  }

  onClear(clear: () => void): void {
    this.#clear = clear;
  }

  clear(): void {
    this.#clear();
  }

  begin(entry: MemberEntry, { self, key, isDetached }: { self: unknown; key: Args; isDetached: boolean }): void {
    const node = (entry.node = createNode(this.owner));
    const frame = begin(node, isDetached ? undefined : currentFrame(), self, key);
    this.#frames.set(node, frame);
    suspend(frame);
  }

  run(entry: HeldEntry, work: () => unknown): unknown {
    const frame = this.#frames.get(nodeIn(entry))!;
    const start = () => runIn(frame, work);
    const result = context().depth < DEEPEST_START ? start() : Promise.resolve().then(start);
    return Promise.resolve(result).then((value) => {
      refuseLazy(this.owner, value);
      return value;
    });
  }

  judge(entry: HeldEntry, { tags, clock, freshUntil }: Verdicts): void {
    const node = nodeIn(entry);
    for (const tag of tags) this.#tags.addTo(node, userTag(tag));
    expireAt(node, clock, freshUntil);
  }

  end(entry: HeldEntry, hasFailed: boolean): void {
    const node = nodeIn(entry);
    // For `end` alone: a kept rejection is an entry like any other.
    node.hasThrown = hasFailed;
    end(this.#frames.get(node)!);
    this.#frames.delete(node);
    node.hasThrown = false;
  }

  isCurrent(entry: HeldEntry, mayCompute: boolean): boolean {
    const node = nodeIn(entry);
    // The check runs other functions. If they evict the entry, its node forgets what it has read.
    return duringCheck(() => isCurrent(node, mayCompute)) && isHeld(node);
  }

  read(entry: HeldEntry, reader?: HeldEntry): void {
    readResult(nodeIn(entry), reader && nodeIn(reader));
  }

  supersede(entry: HeldEntry, key: Args | undefined): void {
    this.cache.slots.prune?.(key);
    invalidateLoose(this.owner, key, nodeIn(entry).startedAt);
  }

  outdate(entry: HeldEntry): void {
    invalidate(nodeIn(entry));
  }
}
