import type * as Async from '@memokit/async';
import type { Args, Callable, Cause, HeldEntry, Match } from '@memokit/core';
import { announce } from './audience';
import { causeOf, wasOvertaken } from './causes';
import { duringCheck } from './checking';
import { context, currentFrame, needStorage, type Frame } from './context';
import { noteStale } from './deadlines';
import { castDoubtOn, isAwaitedLate, isSure, mayBeCurrent, readLate, turnAway } from './doubt';
import { createNode, expireAt, invalidate, isHeld, originOf } from './graph';
import { invalidateLoose, Member, refuseLazy, type MemberEntry } from './member';
import { begin, end, mustStartLater, readResult, runIn, suspend } from './running';
import { userTag, type Tags } from './tags';

const nodeIn = (entry: MemberEntry) => entry.node!;

/** A function of `memoizeAsync` in a group. Each of its runs has a node of its own. */
export class AsyncMember extends Member implements Async.AsyncMember {
  readonly #parts: Async.MemberParts;
  readonly #tags: Tags;

  constructor(fn: Callable, parts: Async.MemberParts, tags: Tags) {
    super(fn, parts.cache, tags.audience);
    this.#parts = parts;
    this.#tags = tags;
    needStorage(this.origin.name);
  }

  clear(): void {
    this.#parts.clear();
  }

  beginRun(
    entry: MemberEntry,
    { self, key, isDetached }: { self: unknown; key: Args; isDetached: boolean },
  ): TrackedRun {
    const node = (entry.node = createNode(this.origin));
    const frame = begin(node, isDetached ? undefined : currentFrame(), self, key);
    suspend(frame);
    return new TrackedRun(frame, this.#parts, this.#tags, this.controlsUnderWay > 0);
  }

  isCurrent(entry: HeldEntry, mayCompute: boolean): boolean {
    const node = nodeIn(entry);
    // The check runs other functions. If they evict this entry, its node loses its links and cannot be trusted.
    return duringCheck(() => isSure(node, mayCompute)) && isHeld(node);
  }

  causeOf(entry: HeldEntry): Cause | undefined {
    return causeOf(nodeIn(entry));
  }

  mayBeCurrent(entry: HeldEntry): boolean {
    return duringCheck(() => mayBeCurrent(nodeIn(entry), true));
  }

  nextMoment(): number {
    return ++context().sequence;
  }

  countForSharing(): number | undefined {
    return currentFrame() ? undefined : context().changes;
  }

  readLate(entry: HeldEntry, call: Async.LateCall): Async.LateRead {
    return readLate(nodeIn(entry), call);
  }

  invalidateByValue(matches: readonly Match[]): void {
    const { loose } = this.origin;
    for (const { entry } of matches) this.outdate(entry);
    for (const node of loose) if (node.activity !== 'pending') invalidate(node);
    castDoubtOn(loose);
  }

  read(entry: HeldEntry): void {
    readResult(nodeIn(entry));
  }

  serveStale(entry: HeldEntry, freshUntil: number, staleUntil: number): void {
    noteStale(nodeIn(entry).ownDeadlines, this.#parts.clock, freshUntil, staleUntil);
  }

  outdate(entry: HeldEntry): void {
    invalidate(nodeIn(entry));
  }
}

class TrackedRun implements Async.TrackedRun {
  readonly #frame: Frame;
  readonly #parts: Async.MemberParts;
  readonly #tags: Tags;
  /** A control, such as `refresh`, began the run. The group's subscribers must then be told when the run ends. */
  readonly #isChange: boolean;

  constructor(frame: Frame, parts: Async.MemberParts, tags: Tags, isChange: boolean) {
    this.#frame = frame;
    this.#parts = parts;
    this.#tags = tags;
    this.#isChange = isChange;
  }

  isAwaitedLate(): boolean {
    return isAwaitedLate(this.#frame.node);
  }

  turnAway(coveredAt: number): void {
    turnAway(this.#frame.node, coveredAt);
  }

  follow(work: () => unknown): unknown {
    const start = () => runIn(this.#frame, work);
    const result = mustStartLater() ? Promise.resolve().then(start) : start();
    return Promise.resolve(result).then((value) => {
      refuseLazy(originOf(this.#frame.node), value);
      return value;
    });
  }

  setTerms({ tags, freshUntil }: Async.Terms): void {
    const { node } = this.#frame;
    for (const tag of tags) this.#tags.addTo(node, userTag(tag));
    expireAt(node, this.#parts.clock, freshUntil);
  }

  replaceEvicted(key: Args | undefined): void {
    const { node } = this.#frame;
    this.#parts.cache.slots.prune?.(key);
    invalidateLoose(originOf(node), key, node.startedAt);
  }

  fallBackOn(old: HeldEntry): void {
    readResult(nodeIn(old), this.#frame.node);
  }

  wasOvertaken(): boolean {
    return wasOvertaken(this.#frame.node);
  }

  end(hasFailed: boolean): void {
    const { node } = this.#frame;
    // Set only during `end`, which keeps a failure's key. Afterwards, a cached rejection is an ordinary entry.
    node.hasThrown = hasFailed;
    end(this.#frame);
    node.hasThrown = false;
    if (this.#isChange) announce([this.#tags.audience]);
  }
}
