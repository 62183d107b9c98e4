import {
  ANYONE,
  hasFailed,
  type Args,
  type Call,
  type CallCache,
  type Clock,
  type Earlier,
  type HeldEntry,
  type RunReport,
} from '@memokit/core';
import { Callers } from './callers';
import type { Backoff } from './freshness';
import type { Invalidations } from './invalidations';
import type { AsyncMember, TrackedRun } from './membership';
import { patienceBeside, RunLifetime } from './run-lifetime';
import type { AsyncSettings } from './types';

/** A promise in a cache. Its deadline and tags are columns beside it: see entries.ts. */
export interface AsyncEntry extends HeldEntry {
  value: Promise<unknown>;
  /** Set while a run for this entry's key is pending: the entry's own run, or a refresh. */
  runs: KeyRuns | undefined;
  /** Set after a refresh has failed, to delay the next attempt. */
  backoff?: Backoff;
  /** Under `key` on a weak cache: gives the arguments for as long as they all live. */
  weakArgs?: () => Args | undefined;
}

/** The pending runs of one key. They may store their outcomes only while `stored` is in the cache. */
export interface KeyRuns {
  /** The entry that the runs will fill in or replace. */
  stored: AsyncEntry;
  /** Oldest first. A run leaves the list when it ends, or when a newer run's entry is stored. */
  readonly pending: Run[];
}

/** Why a run begins: a call has to wait for a value, a stale value was served, or `refresh` or `set` was called. */
export type Purpose = 'miss' | 'revalidation' | 'refresh' | 'set';

export interface RunPlan {
  readonly purpose: Purpose;
  readonly self?: unknown;
  /** The stored entry that the run replaces on success. If this is not set, the run's own entry is stored at once. */
  readonly replacing?: AsyncEntry;
  /** Under `sameResult`: the expired value that a first run follows. */
  readonly expired?: Earlier | undefined;
}

/** What a run needs of its function's `Environment`. */
interface Surroundings {
  readonly settings: AsyncSettings;
  readonly entries: { readonly calls: CallCache; readonly invalidations: Invalidations };
  readonly stopwatch: Clock;
  readonly member: AsyncMember | undefined;
}

/** One execution of the function, from its start until it has ended. */
export class Run extends RunLifetime {
  readonly purpose: Purpose;
  readonly expired: Earlier | undefined;
  readonly callers: Callers;
  readonly entry: AsyncEntry;
  /** In a group. */
  readonly tracked: TrackedRun | undefined;
  readonly ofKey: KeyRuns;
  /** The moment of its start, among the function's `Invalidations`. */
  readonly since: number;
  /** When the run began, by `Environment.stopwatch`. */
  readonly startedAt: number;
  /** Set when the function is called, if `onRun` has a listener. */
  report: RunReport | undefined;
  readonly #env: Surroundings;
  #controller: AbortController | undefined;

  /** In a group, this throws for a cycle. */
  constructor(
    env: Surroundings,
    readonly call: Call,
    { purpose, self, replacing, expired }: RunPlan,
  ) {
    super(env.stopwatch);
    const isDetached = purpose === 'revalidation' || purpose === 'set';
    const owner = purpose === 'set' ? ANYONE : env.entries.calls.ownerFor(self);
    this.#env = env;
    this.purpose = purpose;
    this.expired = expired;
    this.callers = new Callers(isDetached);
    this.entry = { value: this.callers.promise, owner, settlement: [], resolved: undefined, runs: undefined };
    this.tracked = env.member?.beginRun(this.entry, { self, key: call.key, isDetached });
    this.since = env.entries.invalidations.beginRun();
    this.ofKey = enlist(this, replacing ?? this.entry);
    this.startedAt = env.stopwatch.quickNow();
    const mayHangUnseen = purpose === 'revalidation' && env.settings.timeout === undefined;
    if (mayHangUnseen) this.setOverdue(patienceBeside(this.ofKey.pending.length - 1));
  }

  /** Whether this run's entry is in the cache: from the start for a first run, and after `takeOver` for a refresh. */
  get isStored(): boolean {
    return this.ofKey.stored === this.entry;
  }

  /** Whether it is pending, and nothing newer has been stored. */
  get isCurrent(): boolean {
    return this.ofKey.pending.includes(this);
  }

  /** Whether `invalidateTag` or `deleteWhere` of the function was called since it began. */
  get hasOverlappedInvalidation(): boolean {
    return this.#env.entries.invalidations.latest > this.since;
  }

  /** Turns away the late calls that came after its outcome was invalidated, in other functions of a group too. */
  turnAway(coveredAt: number): void {
    this.callers.turnAway(coveredAt);
    this.tracked?.turnAway(coveredAt);
  }

  /** Makes this run's entry the key's stored entry. Older runs can then no longer store their outcomes. */
  takeOver(): void {
    const { ofKey } = this;
    ofKey.pending.splice(0, ofKey.pending.indexOf(this));
    ofKey.stored.runs = undefined;
    ofKey.stored = this.entry;
    this.entry.runs = ofKey;
  }

  /** Makes the signal that the function gets under `abortable`. */
  createSignal(): AbortSignal {
    return (this.#controller = new AbortController()).signal;
  }

  abort(reason: unknown): void {
    this.#controller?.abort(reason);
  }

  /** Whether `error` only reports that the run's own signal was aborted. */
  isOwnAbort(error: unknown): boolean {
    const signal = this.#controller?.signal;
    if (!signal?.aborted) return false;
    return error === signal.reason || (error as Error | undefined)?.name === 'AbortError';
  }

  /**
   * Removes the ended run from the key's runs and from the group. Nothing in the cache refers to the run afterwards.
   */
  leave(): void {
    this.#env.entries.invalidations.endRun(this.since);
    const { pending, stored } = this.ofKey;
    if (pending.at(-1) === this) pending.pop();
    else if (this.isCurrent) pending.splice(pending.indexOf(this), 1);
    if (pending.length === 0 && stored.runs === this.ofKey) stored.runs = undefined;
    this.tracked?.end(hasFailed(this.entry));
  }
}

/** Adds a run to those that are pending for a stored entry. */
function enlist(run: Run, stored: AsyncEntry): KeyRuns {
  if (stored.runs) stored.runs.pending.push(run);
  else stored.runs = { stored, pending: [run] };
  return stored.runs;
}

/** The pending run that began last for an entry's key. */
export const newestRunOf = (entry: AsyncEntry): Run | undefined => entry.runs?.pending.at(-1);
