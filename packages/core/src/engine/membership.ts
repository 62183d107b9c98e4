// What the engine needs from a group. The group layer implements all of it, so a function outside a group pays nothing.
import type { Args } from '../cache/cache';
import type { OpenCache } from '../cache/open-cache';
import type { Match } from '../cache/slots';
import type { Callable, CallSettings, Controls } from '../types';

/** The key under which a group keeps its `Joinable`. Raise the number when `Joinable` changes. */
export const JOIN = /* @__PURE__ */ Symbol.for('memokit.join.2');

/** An engine for a function, whichever kind. */
export interface AnyEngine {
  createFunction(): Callable;
  createControls(holder?: object): Omit<Controls<Callable>, 'size'>;
}

/** What a synchronous function needs to join a group. `AsyncJoinable` extends this for async functions. */
export interface Joinable {
  /** Takes the place of the synchronous engine. */
  createEngine(fn: Callable, settings: CallSettings, cache: OpenCache): AnyEngine;
}

export const joinableOf = (group: unknown) => (Object(group) as { [JOIN]?: Joinable })[JOIN];

/** Is told what a function's controls invalidate, before the entries are removed. */
export interface Watcher {
  /**
   * Invalidates these stored entries, and any other result computed for `key`. Without `key`, results for every key.
   */
  invalidate(entries: readonly Match[], key?: Args): void;
  invalidateAll(): void;
  /**
   * Makes these controls notify the group's subscribers. A group from an older version of memokit has no subscribers.
   */
  announceChangesBy?(controls: object): void;
}
