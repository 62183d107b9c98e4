import type { Args, Call, Earlier, HeldEntry, InvalidationLog, LogPosition } from '@memokit/core';
import type { Callers } from './callers';
import type { Backoff } from './freshness';

/** A promise in a cache. Its deadline and tags are columns beside it: see entries.ts. */
export interface AsyncEntry extends HeldEntry {
  value: Promise<unknown>;
  /** There while a run for its key is pending: its own, or a refresh. */
  runs: KeyRuns | undefined;
  /** There after a refresh has failed. */
  backoff?: Backoff;
  /** Under `key` on a weak cache: gives the arguments for as long as they all live. */
  weakArgs?: () => Args | undefined;
}

/** A run's value, as `invalidateTag` and `deleteWhere` judge it. */
export interface Computed {
  readonly args: Args;
  readonly value: unknown;
  readonly tags: readonly string[];
}

/** The pending runs of one key. They may store their outcomes only while `stored` is in the cache. */
export interface KeyRuns {
  /** The entry that the runs will fill in or replace. */
  stored: AsyncEntry;
  /** Oldest first. A run leaves the list when it ends, or when a newer one is stored. */
  readonly pending: Run[];
}

/** One execution of the function, from its start until it has ended. */
export class Run {
  readonly ofKey: KeyRuns;
  readonly since: LogPosition<Computed>;
  /** Under `sameResult`: the expired value that a first run follows. */
  replaced: Earlier | undefined = undefined;
  /** Its outcome comes from `set`, and not from the function. */
  isGiven = false;
  /** `refresh` has asked for it. */
  isForced = false;
  hasEnded = false;
  /** workerd has ended it, along with the request that began it. */
  isDropped = false;
  controller: AbortController | undefined = undefined;
  stopTimer: (() => void) | undefined = undefined;
  /** By the monotonic clock, whatever the function's `now`. */
  startedAt = 0;
  /** For a refresh in the background: when others stop waiting for it. */
  overdueAt = Infinity;
  /** Under `waitUntil`. */
  onEnded: (() => void) | undefined = undefined;

  /** A first run's `entry` is stored at once. That of a refresh takes the place of `replacing` when it has succeeded. */
  constructor(
    readonly call: Call,
    readonly entry: AsyncEntry,
    readonly callers: Callers,
    private readonly log: InvalidationLog<Computed>,
    replacing?: AsyncEntry,
  ) {
    this.since = log.begin();
    const stored = replacing ?? entry;
    if (stored.runs) stored.runs.pending.push(this);
    else stored.runs = { stored, pending: [this] };
    this.ofKey = stored.runs;
  }

  /** Whether its entry is the key's stored one: from the start for a first run, and after `takeOver` for a refresh. */
  get isStored(): boolean {
    return this.ofKey.stored === this.entry;
  }

  /** Whether it is pending, and nothing newer has been stored. */
  get isCurrent(): boolean {
    return this.ofKey.pending.includes(this);
  }

  /** Makes its entry the one for the key, which supersedes every older run. */
  takeOver(): void {
    const { ofKey } = this;
    ofKey.pending.splice(0, ofKey.pending.indexOf(this));
    ofKey.stored.runs = undefined;
    ofKey.stored = this.entry;
    this.entry.runs = ofKey;
  }

  /** Leaves the key's runs. Nothing in the cache refers to it afterwards. */
  leave(): void {
    this.log.end();
    const { pending, stored } = this.ofKey;
    if (pending.at(-1) === this) pending.pop();
    else if (this.isCurrent) pending.splice(pending.indexOf(this), 1);
    if (pending.length === 0 && stored.runs === this.ofKey) stored.runs = undefined;
  }
}

/** The pending run that began last for an entry's key. */
export const newestRunOf = (entry: AsyncEntry): Run | undefined => entry.runs?.pending.at(-1);
