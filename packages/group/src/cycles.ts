import { sameArgs, type Args } from '@memokit/core';
import type { Frame } from './context';
import { DIRTY, isNode, markChanged, originOf, type Node, type Origin } from './graph';

/** Limits the search among callers. A chain of awaits can be very long, and each new run would walk the whole chain. */
const LONGEST_CYCLE = 2000;

const SHORT_LOOK = 32;

const CODE = 'ERR_MEMOKIT_CYCLE';

export const isCycleError = (error: unknown): boolean => (Object(error) as { code?: unknown }).code === CODE;

/**
 * Makes the error, and invalidates each node in the cycle. If a function catches the error, its result depends on which
 * function was called first, so no result in the cycle may be kept.
 */
function cycleError(nodes: Node[]): Error {
  for (const node of nodes) {
    node.state = DIRTY;
    markChanged(node);
  }
  const names = [...nodes, nodes[0]!].map((node) => originOf(node).name);
  return Object.assign(new Error(`A result depends on itself: ${names.join(' → ')}`), { code: CODE });
}

/** Throws if a run that is about to begin is among its own callers. */
export function refuseRecursion(caller: Frame | undefined, origin: Origin, self: unknown, key: Args): void {
  let left = LONGEST_CYCLE;
  for (let frame = caller; frame?.key && left-- > 0; frame = frame.parent) {
    if (originOf(frame.node) !== origin || frame.self !== self || !sameArgs(frame.key, key)) continue;
    const nodes = [frame.node];
    for (let inner = caller!; inner !== frame; inner = inner.parent!) nodes.splice(1, 0, inner.node);
    throw cycleError(nodes);
  }
}

/**
 * A shortcut: whether a short search finds all runs that wait for `reader`, and `awaited` is not among them. Thousands
 * of pages may wait for a menu that waits for thousands of titles. Without the shortcut, each page would walk through
 * all the titles.
 */
function isPlainlyApart(reader: Node, awaited: Node): boolean {
  const waiting = new Set([reader]);
  let left = SHORT_LOOK;
  for (const node of waiting) {
    for (let read = node.firstReader; read; read = read.next) {
      if (--left < 0) return false;
      if (read.reader.activity !== 'idle') waiting.add(read.reader);
    }
  }
  return !waiting.has(awaited);
}

/** Throws if `reader` is about to wait for a pending run that is itself waiting for `reader`. */
export function refuseDeadlock(reader: Node, awaited: Node): void {
  if (isPlainlyApart(reader, awaited)) return;
  const reachedFrom = new Map<Node, Node | undefined>([[awaited, undefined]]);
  for (const node of reachedFrom.keys()) {
    if (node === reader) {
      const nodes = [];
      for (let at: Node | undefined = node; at; at = reachedFrom.get(at)) nodes.unshift(at);
      throw cycleError(nodes);
    }
    for (const { source } of node.links) {
      if (isNode(source) && source.activity !== 'idle' && !reachedFrom.has(source)) reachedFrom.set(source, node);
    }
  }
}
