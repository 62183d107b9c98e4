// What the engines ask of a group. The group layer brings all of it along, so a function outside one pays nothing.
import type { HeldEntry } from '../cache/held-entry';
import type { Args } from '../cache/cache';
import type { Clock } from '../options/clock';
import type { Guard, OpenCache } from '../cache/open-cache';
import type { Match } from '../cache/slots';
import type { Callable, CallSettings, Controls } from '../types';

/** Where a group keeps its `Joinable`. The number changes with that. */
export const JOIN = /* @__PURE__ */ Symbol.for('memokit.join.2');

/** An engine for a function, whichever kind. */
export interface AnyEngine {
  createFunction(): Callable;
  createControls(holder?: object): Omit<Controls<Callable>, 'size'>;
}

export interface Joinable {
  /** Takes the place of the synchronous engine. */
  createEngine(fn: Callable, settings: CallSettings, cache: OpenCache): AnyEngine;
  /** Stands beside the async engine. `cache` has slots. */
  createAsyncMember(fn: Callable, cache: OpenCache): AsyncMember;
}

export const joinableOf = (group: unknown) => (Object(group) as { [JOIN]?: Joinable })[JOIN];

/** Hears what a function's controls invalidate, before they remove it. */
export interface Watcher {
  /**
   * The entries that are there, and whatever else was computed for `key`. Without one, for any key. If `isPruned`, the
   * caller has vacated the slots of those that have left.
   */
  invalidate(entries: readonly Match[], key?: Args, isPruned?: boolean): void;
  invalidateAll(): void;
}

/** What a run of an async member came to. */
export interface Verdicts {
  readonly tags: readonly string[];
  readonly clock: Clock;
  readonly freshUntil: number;
}

export interface AsyncMember extends Watcher, Guard {
  /** The cache to use in place of the one that was given. */
  readonly cache: OpenCache;
  /** Lets the group clear the function. */
  onClear(clear: () => void): void;
  /** Begins the run of `entry`. One that `isDetached` is no part of the computation around it. Throws for a cycle. */
  begin(entry: HeldEntry, call: { self: unknown; key: Args; isDetached: boolean }): void;
  /** Calls `work` as a part of that run. */
  run(entry: HeldEntry, work: () => unknown): unknown;
  /** Tells what the run's result has turned out to depend on, whether or not it is kept. */
  judge(entry: HeldEntry, verdicts: Verdicts): void;
  end(entry: HeldEntry, hasFailed: boolean): void;
  /** Whether nothing that the entry has read so far has changed. If it `mayCompute`, other members may run to tell. */
  isCurrent(entry: HeldEntry, mayCompute: boolean): boolean;
  /** Makes `reader`, or else the computation under way, depend on the entry. Throws for a cycle. */
  read(entry: HeldEntry, reader?: HeldEntry): void;
  /** `refresh` has a value in `entry`. Outdates the older results for `key`, or for any, that have left the cache. */
  supersede(entry: HeldEntry, key: Args | undefined): void;
  /** The entry's value is out of date, as when a refresh has a newer one. */
  outdate(entry: HeldEntry): void;
}
