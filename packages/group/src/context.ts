// Tracks which run is in progress. All groups share this state, so a member can read members of other groups.
import { shared, type Args } from '@memokit/core';
import type { Node } from './graph';

/** A run, and the run that called it. `parent`, `self` and `key` are cleared when the run ends. */
export interface Frame {
  readonly node: Node;
  parent: Frame | undefined;
  /** The outermost run that this run is part of. `undefined` if this run is the outermost. */
  readonly root: Frame | undefined;
  self: unknown;
  /** `undefined` once the run has ended. */
  key: Args | undefined;
  /** The function has returned a value, and has not failed or timed out. Older versions do not set this. */
  hasReturned?: boolean;
  /** This frame is the view of a run that `bind` made for a job. Older versions do not set this. */
  readonly isBound?: boolean;
}

interface Storage {
  getStore(): Frame | undefined;
  run<T>(frame: Frame | undefined, work: () => T): T;
}

export interface Context {
  /** The innermost run on the stack. */
  frame: Frame | undefined;
  /** How many runs are on the stack. */
  depth: number;
  /** A counter that orders events: a later event gets a higher number. */
  sequence: number;
  /** Counts the invalidations by tag. */
  changes: number;
  /** Finds the pending run after an `await`. Created only for the first async member, as it slows all promises. */
  storage: Storage | undefined;
  /** The runs that wait for a promise. */
  readonly pending: Set<Node>;
  /** How many calls on the stack have begun with a check, or are making a change. */
  checks: number;
  /**
   * The errors of nodes that failed when a check computed them, kept for the caller that runs next. Emptied when
   * `checks` is 0.
   */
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

/** The frame for a job that `bind` ties to the current run. It inherits from the run's frame, so both end together. */
export function boundFrame(): Frame | undefined {
  const frame = enclosingFrame();
  if (!frame || frame.isBound) return frame;
  return Object.assign(Object.create(frame) as Frame, { isBound: true, root: frame.root ?? frame });
}

/** Calls `work` in `frame`, or outside every run if there is no frame. This also holds after each `await` in `work`. */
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

/**
 * Turns on the tracking of reads after an `await`. `AsyncLocalStorage` is looked up at run time, not imported, so that
 * a browser can load this file.
 */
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
