// The life of a run: it begins, reads its sources, may continue after an `await`, and ends.
import { isNativePromise, isObject, type Args } from '@memokit/core';
import { context, currentFrame, inFrame, type Frame } from './context';
import { refuseDeadlock, refuseRecursion } from './cycles';
import { CLEAN, DIRTY, link, originOf, release, unlinkAll, type Node, type Source } from './graph';

/** Async functions that call each other before their first `await` get a new stack from this depth on. */
const DEEPEST_START = 100;

/** Begins a node's run, and gives its frame. Throws for a cycle, and has then changed nothing. */
export function begin(node: Node, caller: Frame | undefined, self: unknown, key: Args): Frame {
  refuseRecursion(caller, originOf(node), self, key);
  const frame = { node, parent: caller, root: caller?.root ?? caller, self, key, hasReturned: false };
  // If the stack overflows during `restart`, the node has lost its reads, and must not look unchanged.
  node.state = DIRTY;
  restart(node);
  node.activity = 'running';
  return frame;
}

/** Resets a node for a new run: drops its reads, its failure, its deadlines and any doubt. */
export function restart(node: Node): void {
  unlinkAll(node);
  if (node.hasThrown) context().errors.delete(node);
  node.startedAt = ++context().sequence;
  node.state = CLEAN;
  node.hasThrown = false;
  node.ownDeadlines = node.deadlines = node.missedTags = undefined;
}

/** Runs `work` in a frame, also after each `await` in `work`. Call `needStorage` first. */
export function runIn<T>(frame: Frame, work: () => T): T {
  const state = context();
  const noteReturn = () => void (frame.hasReturned = true);
  state.depth++;
  try {
    const result = inFrame(frame, work);
    if (isNativePromise(result)) result.then(noteReturn, () => {});
    else noteReturn();
    return result;
  } finally {
    state.depth--;
  }
}

/**
 * Whether an async function that is called now must start in a microtask. It must if the stack is deep. It also must
 * under `untracked`, where the function may call a run that is on the stack: a run can be joined only after its promise
 * is in the cache.
 */
export function mustStartLater(): boolean {
  const { depth, frame } = context();
  return depth >= DEEPEST_START || (depth > 0 && !frame);
}

/** Marks a run as pending: it continues after an `await`, and controls or tags may invalidate it meanwhile. */
export function suspend({ node, key }: Frame): void {
  node.activity = 'pending';
  node.key = key;
  originOf(node).loose.add(node);
  context().pending.add(node);
}

export function forgetPending(node: Node): void {
  originOf(node).loose.delete(node);
  context().pending.delete(node);
  node.key = node.missedTags = undefined;
}

/** Ends a run. Its node stays for as long as a cache or a reader has it. */
export function end(frame: Frame): void {
  const { node, key } = frame;
  frame.parent = frame.self = frame.key = undefined;
  if (node.activity === 'pending') forgetPending(node);
  // A failure has no entry, so its node keeps the key for controls to match. A key with objects would keep them alive.
  node.key = node.hasThrown && !key!.some(isObject) ? key : undefined;
  node.activity = 'idle';
  for (let read = node.firstReader; read; read = read.next) read.reader.onRead?.(read);
  release(node);
}

/** Notes a read for the run under way, if there is one. */
export function read(source: Source): void {
  const frame = currentFrame();
  if (frame) link(frame.node, source);
}

/** As `read`, for a result that its reader may have to wait for. */
export function readResult(node: Node, reader = currentFrame()?.node): void {
  if (!reader) return;
  if (node.activity !== 'idle') refuseDeadlock(reader, node);
  link(reader, node);
}
