// A run may get a tag after that tag was invalidated. So after any invalidation of a tag, each pending run is "in
// doubt" until it ends, and so is everything that has read the run. `isCurrent` says no to these nodes. A "late call"
// to an async member joins such a run anyway, and is turned away if the run gets an invalidated tag.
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
  /** For each link that a late call made: the count of `changes` at that time. The call handles those doubts itself. */
  readonly changesBefore: WeakMap<Link, number>;
}

let own: LateCalls | undefined;

const lateCalls = (): LateCalls =>
  (own ??= shared<LateCalls>('lateCalls.1', () => ({ waitingFor: new WeakMap(), changesBefore: new WeakMap() })));

/** Puts the pending nodes among `nodes` in doubt. A node's readers are walked once, however often this is called. */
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

/** The runs in doubt that a node's result depends on. */
function doubtsOf(root: Node): Node[] {
  const isUnchecked = (read: Link) => lateCalls().changesBefore.get(read) !== context().changes;
  return Array.from(suspectsFrom(root, isUnchecked)).filter((node) => node.missedTags);
}

/** Like `isCurrent`, but ignores each doubt that a late call is already handling. */
export const isSure = (node: Node, mayCompute: boolean): boolean =>
  isCurrent(node, mayCompute) || (doubtsOf(node).length === 0 && mayBeCurrent(node, mayCompute));

/** Like `isCurrent`, but ignores all doubts. The doubts remain for the next check. */
export function mayBeCurrent(root: Node, mayCompute: boolean): boolean {
  const suspects = suspectsFrom(root);
  const nodes = Array.from(suspects);
  const reads = nodes.flatMap(({ links }) => links);
  // Check a temporary node that has all the reads of the suspects, except their reads of each other.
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
 * Whether every calling run can wait until a doubt is settled. A synchronous member cannot, nor can a member from an
 * older version. If such a member read a run in doubt, the member would run again for each of its own callers.
 */
function callersCanWait(): boolean {
  for (let frame = currentFrame(); frame; frame = frame.parent) {
    const origin = originOf(frame.node);
    if (!origin.audience || isSynchronous(origin)) return false;
  }
  return true;
}

/** Like `readResult`, for a late call. The call is turned away if a run in doubt proves to be out of date. */
export function readLate(node: Node, call: LateCall): LateRead {
  const { waitingFor, changesBefore } = lateCalls();
  const reader = currentFrame()?.node;
  let read: Link | undefined;
  if (reader) {
    // `undo` may remove this link, so no other read may share it.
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
      // If the reader's run has ended, its result holds this call's promise but would miss what the second attempt
      // reads.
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
