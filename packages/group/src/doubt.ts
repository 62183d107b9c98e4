// A run may learn a tag after that tag was invalidated. So from an invalidation until its end, a pending run is in
// doubt, with all that have read it. `isCurrent` says no to these. A call of an async member waits and sees instead.
import { LateCall, type LateRead } from '@memokit/async';
import { shared } from '@memokit/core';
import { isClean, isCurrent } from './checking';
import { context, currentFrame } from './context';
import { hasPassed } from './deadlines';
import { createNode, DIRTY, invalidate, isNode, isSynchronous, originOf, suspect, SUSPECT, unlink } from './graph';
import type { Link, Node } from './graph';
import { readResult } from './running';

interface LateCalls {
  /** By node in doubt, the calls that wait for it or for a run that has read it. */
  readonly waitingFor: WeakMap<Node, Set<LateCall>>;
  /** By the read of a late call, the number of `changes` before it. The call itself sees to the doubts from those. */
  readonly changesBefore: WeakMap<Link, number>;
}

let own: LateCalls | undefined;

const lateCalls = (): LateCalls =>
  (own ??= shared<LateCalls>('lateCalls.1', () => ({ waitingFor: new WeakMap(), changesBefore: new WeakMap() })));

/** Puts the pending ones among some nodes in doubt. Each pays for that once, however many invalidations follow. */
export function castDoubtOn(nodes: Iterable<Node>): void {
  context().changes++;
  for (const node of nodes) {
    if (node.activity !== 'pending') continue;
    node.missedTags ??= new Set();
    suspect(node);
  }
}

export const isAwaitedLate = (node: Node): boolean => !!lateCalls().waitingFor.get(node)?.size;

/** Turns away the calls that came after `coveredAt` and wait for a node. */
export function turnAway(node: Node, coveredAt: number): void {
  for (const call of lateCalls().waitingFor.get(node) ?? []) call.turnAwayAfter(coveredAt);
}

/** A node, and the results below it that are suspect and cannot be computed again by a check. */
function suspectsFrom(root: Node, follows: (read: Link) => boolean = () => true): Set<Node> {
  const suspects = new Set([root]);
  for (const node of suspects) {
    for (const read of node.links) {
      const { source } = read;
      if (read.isChanged || !isNode(source) || isClean(source)) continue;
      if (hasPassed(source.ownDeadlines) || !follows(read)) continue;
      if (source.activity === 'pending' || (source.activity === 'idle' && !originOf(source).updater))
        suspects.add(source);
    }
  }
  return suspects;
}

/** The runs in doubt that a node's result rests on. */
function doubtsOf(root: Node): Node[] {
  const isUnchecked = (read: Link) => lateCalls().changesBefore.get(read) !== context().changes;
  return Array.from(suspectsFrom(root, isUnchecked)).filter((node) => node.missedTags);
}

/** As `isCurrent`, but a doubt does not count if the late call that has met it will see to it. */
export const isSure = (node: Node, mayCompute: boolean): boolean =>
  isCurrent(node, mayCompute) || (doubtsOf(node).length === 0 && mayBeCurrent(node, mayCompute));

/** As `isCurrent`, but doubts do not count. They stay for the next check. */
export function mayBeCurrent(root: Node, mayCompute: boolean): boolean {
  const suspects = suspectsFrom(root);
  const nodes = Array.from(suspects);
  const reads = nodes.flatMap(({ links }) => links);
  // A node that has read what all of these have, but for each other.
  const proxy = createNode(originOf(root));
  proxy.state = SUSPECT;
  proxy.activity = root.activity;
  proxy.links = reads.filter(({ source }) => !suspects.has(source as Node));
  const hasChanged = () =>
    nodes.some((node) => node.state === DIRTY || node.missedTags?.size) || reads.some((read) => read.isChanged);
  // The check runs other functions, which may change anything.
  return !hasChanged() && callersCanWait() && isCurrent(proxy, mayCompute) && !hasChanged();
}

/**
 * Whether all runs under way can wait and see. A synchronous member cannot, nor can one of an older version. If it read
 * a run in doubt, it would run again for each of its own callers.
 */
function callersCanWait(): boolean {
  for (let frame = currentFrame(); frame; frame = frame.parent) {
    const origin = originOf(frame.node);
    if (!origin.audience || isSynchronous(origin)) return false;
  }
  return true;
}

/** As `readResult`, for a call that is to be turned away if one of the doubts about the node proves right. */
export function readLate(node: Node, call: LateCall): LateRead {
  const { waitingFor, changesBefore } = lateCalls();
  const reader = currentFrame()?.node;
  let read: Link | undefined;
  if (reader) {
    // The link may be taken back, so no other read shares it.
    node.lastReadBy = 0;
    readResult(node, reader);
    node.lastReadBy = 0;
    changesBefore.set((read = node.firstReader!), context().changes);
  }
  const doubts = doubtsOf(node);
  for (const doubted of doubts) waitingFor.set(doubted, (waitingFor.get(doubted) ?? new Set<LateCall>()).add(call));
  return {
    isInDoubt: () => doubts.some((doubted) => doubted !== node && doubted.activity !== 'idle'),
    undo() {
      if (read) unlink(read);
    },
    end() {
      for (const doubted of doubts) waitingFor.get(doubted)!.delete(call);
      // A reader that has ended holds the call's promise, and would not hear what the second attempt reads.
      if (reader && call.isTurnedAway && currentFrame()?.node !== reader) invalidate(reader);
    },
  };
}

/** Waits as a late call for a run that ends with `promise`. Tells whether the caller may have the run's outcome. */
export async function waitAndSee(node: Node, promise: Promise<unknown>): Promise<boolean> {
  const call = new LateCall(++context().sequence);
  const read = (call.read = readLate(node, call));
  await new Promise<void>((resolve) => {
    const stopWaiting = () => (resolve(), true);
    call.setExit(stopWaiting);
    promise.then(stopWaiting, stopWaiting);
  });
  if (read.isInDoubt()) call.turnAwayAfter(0);
  read.end();
  return !call.isTurnedAway;
}
