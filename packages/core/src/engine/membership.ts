// What the engine asks of a group. The group layer brings all of it along, so a function outside one pays nothing.
import type { Args } from '../cache/cache';
import type { OpenCache } from '../cache/open-cache';
import type { Match } from '../cache/slots';
import type { Callable, CallSettings, Controls } from '../types';

/** Where a group keeps its `Joinable`. The number changes with that. */
export const JOIN = /* @__PURE__ */ Symbol.for('memokit.join.2');

/** An engine for a function, whichever kind. */
export interface AnyEngine {
  createFunction(): Callable;
  createControls(holder?: object): Omit<Controls<Callable>, 'size'>;
}

/** The async layer asks for more, as `AsyncJoinable`. */
export interface Joinable {
  /** Takes the place of the synchronous engine. */
  createEngine(fn: Callable, settings: CallSettings, cache: OpenCache): AnyEngine;
}

export const joinableOf = (group: unknown) => (Object(group) as { [JOIN]?: Joinable })[JOIN];

/** Hears what a function's controls invalidate, before they remove it. */
export interface Watcher {
  /** The entries that are there, and whatever else was computed for `key`. Without one, for any key. */
  invalidate(entries: readonly Match[], key?: Args): void;
  invalidateAll(): void;
  /** Has these controls tell the group's subscribers. A group from an older version of memokit has no subscribers. */
  announceChangesBy?(controls: object): void;
}
