// Which computation is under way. All groups share this, so a member of one may read another's.
import { shared, type Args } from '@memokit/core';
import type { Node } from './graph';

/** A run, and the one that it was called from. All but its node are let go when it ends. */
export interface Frame {
  readonly node: Node;
  parent: Frame | undefined;
  /** The outermost run that it is a part of, unless it is that one. */
  readonly root: Frame | undefined;
  self: unknown;
  /** None once the run has ended. */
  key: Args | undefined;
  /** The function has given its value. A run that failed or timed out has none. Older versions do not set this. */
  hasReturned?: boolean;
  /** It is the view of a run that `bind` has given to a job. Older versions do not set this. */
  readonly isBound?: boolean;
}

interface Storage {
  getStore(): Frame | undefined;
  run<T>(frame: Frame | undefined, work: () => T): T;
}

export interface Context {
  /** The innermost run on the stack. */
  frame: Frame | undefined;
  /** How many are on the stack. */
  depth: number;
  /** Counts up, to tell which of two things came first. */
  sequence: number;
  /** Counts the invalidations by tag. */
  changes: number;
  /** The pending run whose continuation this is. It is made for the first async member, as it slows all promises. */
  storage: Storage | undefined;
  /** The runs that wait for a promise. */
  readonly pending: Set<Node>;
  /** How many calls on the stack have begun with a check, or are making a change. */
  checks: number;
  /** By node, how it failed when it was computed for a check, for the caller that runs next. It is emptied when `checks` is 0. */
  readonly errors: Map<Node, unknown>;
}

let own: Context | undefined;

export const context = (): Context =>
  (own ??= shared<Context>('groupContext.1', () => ({
    frame: undefined,
    depth: 0,
    sequence: 0,
    changes: 0,
    storage: undefined,
    checks: 0,
    pending: new Set(),
    errors: new Map(),
  })));

/** The frame that the present code is in, though its run may have ended. */
export function enclosingFrame(): Frame | undefined {
  const { frame, storage } = context();
  return frame ?? storage?.getStore();
}

/** The run that a read counts for. What a run leaves behind, such as a timer, is no longer part of it. */
export function currentFrame(): Frame | undefined {
  const frame = enclosingFrame();
  return frame?.key && frame;
}

/** The frame for a job that is bound here. It inherits from the run's own, and so ends with it. */
export function boundFrame(): Frame | undefined {
  const frame = enclosingFrame();
  if (!frame || frame.isBound) return frame;
  return Object.assign(Object.create(frame) as Frame, { isBound: true, root: frame.root ?? frame });
}

/** Calls `work` in a frame, or outside all of them, with all that it goes on to await. */
export function inFrame<T>(frame: Frame | undefined, work: () => T): T {
  const state = context();
  const outer = state.frame;
  state.frame = frame;
  try {
    return state.storage ? state.storage.run(frame, work) : work();
  } finally {
    state.frame = outer;
  }
}

type StorageClass = new () => Storage;

interface Host {
  AsyncLocalStorage?: StorageClass;
  process?: { getBuiltinModule?(name: string): { AsyncLocalStorage?: StorageClass } | undefined };
}

/** Turns on the tracking of reads after an `await`. It is looked for at run time, so that a browser can load this. */
export function needStorage(name: string, known?: StorageClass): void {
  const state = context();
  if (state.storage) return;
  const host = globalThis as Host;
  const Storage = known ?? host.AsyncLocalStorage ?? host.process?.getBuiltinModule?.('async_hooks')?.AsyncLocalStorage;
  if (!Storage) {
    throw new TypeError(
      `${name} is async, and a group needs AsyncLocalStorage to follow it (Node 20.16 or later). ` +
        'Here, only synchronous functions can be members',
    );
  }
  state.storage = new Storage();
}
