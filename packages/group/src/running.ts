// The life of a run: it begins, reads, may go on after the stack has ended, and ends.
import { isObject, type Args } from '@memokit/core';
import { context, currentFrame, type Frame } from './context';
import { refuseDeadlock, refuseRecursion } from './cycles';
import { CLEAN, DIRTY, link, originOf, release, unlinkAll, type Node, type Source } from './graph';

/** Begins a node's run, and gives its frame. Throws for a cycle, and has then changed nothing. */
export function begin(node: Node, caller: Frame | undefined, self: unknown, key: Args): Frame {
  refuseRecursion(caller, originOf(node), self, key);
  const frame = { node, parent: caller, root: caller?.root ?? caller, self, key };
  // If the stack ends in between, the node has forgotten its reads, and must not pass for unchanged.
  node.state = DIRTY;
  restart(node);
  node.activity = 'running';
  return frame;
}

/** Has a node forget all that it has read, and all that has happened to it. */
export function restart(node: Node): void {
  unlinkAll(node);
  if (node.hasThrown) context().errors.delete(node);
  node.startedAt = ++context().sequence;
  node.state = CLEAN;
  node.hasThrown = false;
  node.ownDeadlines = node.deadlines = node.missedTags = undefined;
}

/** Runs `work` as part of a frame, with all that it goes on to await. `needStorage` has been called. */
export function runIn<T>(frame: Frame, work: () => T): T {
  const state = context();
  const outer = state.frame;
  state.frame = frame;
  state.depth++;
  try {
    return state.storage!.run(frame, work);
  } finally {
    state.frame = outer;
    state.depth--;
  }
}

/** The run goes on after its stack has ended, where controls and invalidations by tag can come in between. */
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
  // A failure has no entry by which a control could find it.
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
