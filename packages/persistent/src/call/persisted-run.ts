import { patienceBeside, RunLifetime } from '@memokit/async';
import { areRunsHeard, clockOf, RunReport } from '@memokit/core';
import type { Trace, Tracking } from '../dependencies/trace';
import { Attempts } from '../faults/attempts';
import { ignore } from '../faults/errors';
import type { StartTimer } from '../faults/within';
import type { Settings } from '../settings';
import type { Answer } from './answer';
import type { Cohort } from './cohorts';
import { Lease } from './lease';
import type { LocatedCall } from './located-call';
import { argumentsToReport, causeOfRun, whyNotStored } from './reporting';

/**
 * Why a run began:
 * - a `call` may use what another run computes, or what another process has stored meanwhile;
 * - a `late call` came too late to share another run's stream, and joins no run;
 * - a `refresh` comes from the `refresh` control, and uses no stored entry;
 * - a `revalidation` runs in the background after a stale hit, and does not wait for a lock.
 */
export type Purpose = 'call' | 'late call' | 'refresh' | 'revalidation';

/**
 * `gathering` → `reading` → `locking` → `computing` → `ended`, and a run may end at any step. Storing and streaming are
 * parts of `computing`. After a failure, a run goes back to `reading` to look for a fallback entry.
 *
 * `invalidated` can replace `reading`, `locking` or `computing`. What the run has at that point is not stored, kept in
 * memory or shared with joiners. If the run goes on to another step, it gets newer data, and is current again.
 */
type State = 'gathering' | 'reading' | 'locking' | 'computing' | 'invalidated' | 'ended';

/** The entry that a run replaces: `none`, an `outdated` entry, or a `stand-in`, which may be served on a failure. */
type OlderEntry = 'none' | 'outdated' | 'stand-in';

/** The stream that a run gives. */
interface LiveStream {
  readonly freshUntil: number;
  isBeingRead(): boolean;
}

export interface RunPlan {
  readonly located: LocatedCall;
  readonly purpose: Purpose;
  readonly cohort: Cohort;
  /** How many milliseconds other calls wait for the run. Only a revalidation has a limit. */
  readonly patience: number | undefined;
  /** Finds the answer, and takes the run through its states. */
  work(run: PersistedRun): Promise<Answer | undefined>;
  /** Called when the run stops accepting callers. */
  onWithdrawn(run: PersistedRun): void;
}

/**
 * The work for one call, from its first read until the result is stored or given up. Calls with the same key that are
 * made in the same tick share one run.
 */
export class PersistedRun {
  readonly located: LocatedCall;
  readonly purpose: Purpose;
  /** The runs, of any key, that a `batched` function waits for so that it can take them as one batch. */
  readonly cohort: Cohort;
  readonly attempts: Attempts;
  /** What its result depends on. It has one only with tags or a group. */
  readonly trace: Trace | undefined;
  /** What the run gives its callers. A revalidation gives nothing if another process holds the lock. */
  readonly answer: Promise<Answer | undefined>;

  readonly #settings: Settings;
  readonly #tracking: Tracking | undefined;
  readonly #onWithdrawn: RunPlan['onWithdrawn'];
  readonly #lifetime = new RunLifetime(clockOf());
  #state: State = 'gathering';
  #older: OlderEntry;
  #isSuperseded = false;
  #hasArrived = false;
  #hasComputed = false;
  #lease: Lease | undefined;
  #stream: LiveStream | undefined;
  /** The run's write to the store, set once the write can no longer be stopped. */
  #write: Promise<unknown> | undefined;
  #onInvalidated = ignore;
  #report: RunReport | undefined;
  #hasStored = false;

  /** Starts the work. In a group, this throws for a cycle. */
  constructor(settings: Settings, tracking: Tracking | undefined, plan: RunPlan) {
    const { located, purpose, cohort, patience } = plan;
    this.located = located;
    this.purpose = purpose;
    this.cohort = cohort;
    this.attempts = new Attempts(settings, located.args, purpose === 'refresh');
    const caller = purpose === 'revalidation' ? undefined : located.caller;
    this.trace = tracking?.beginTrace(located, this.attempts, caller);
    this.#settings = settings;
    this.#tracking = tracking;
    this.#onWithdrawn = plan.onWithdrawn;
    this.#older = purpose === 'refresh' || purpose === 'revalidation' ? 'outdated' : 'none';
    if (patience !== undefined) this.#lifetime.setOverdue(patience);
    cohort.enter();
    this.answer = this.#seeToTheEnd(plan.work);
  }

  // What others may ask.

  /** New callers may share the run only until its read begins: that read may miss an invalidation they know of. */
  get isGathering(): boolean {
    return this.#state === 'gathering';
  }

  /** Whether the run is taking the lock or computing. */
  get isProducing(): boolean {
    return this.#state === 'locking' || this.#state === 'computing';
  }

  get isInvalidated(): boolean {
    return this.#state === 'invalidated' || this.isLeftOver;
  }

  /**
   * Whether the call was made before a `clearAll`, and so belongs to an earlier test. The run still answers its
   * callers, but is never current again, and leaves the store and the locks to later calls.
   */
  get isLeftOver(): boolean {
    return this.located.resets !== this.#settings.resets.count;
  }

  /** Whether it is a revalidation that others have stopped waiting for. */
  get isOverdue(): boolean {
    return this.#lifetime.isOverdue;
  }

  /** Whether it is past its `timeout`, gives a stream past its `maxAge`, or has read something that has changed since. */
  get isOutOfDate(): boolean {
    if (this.#lifetime.isTimedOut && this.cohort.timeLeftOf(this.#settings.timeout!) <= 0) return true;
    if (this.#stream && !this.#write && Date.now() >= this.#stream.freshUntil) return true;
    return !!this.trace?.hasSeenChange;
  }

  /** Whether the store may have an older entry, which must not outlast a newer result. */
  get isReplacing(): boolean {
    return this.#older !== 'none';
  }

  get hasStandIn(): boolean {
    return this.#older === 'stand-in';
  }

  /** Whether the key's older entry must be removed. After a refresh it must, even if the refresh was invalidated. */
  get outdatesOlder(): boolean {
    return !this.#isSuperseded && !this.isLeftOver && (this.purpose === 'refresh' || !this.isInvalidated);
  }

  /** An overdue run, and a stream whose callers have stopped reading, let their lease run out. */
  get lease(): Lease {
    return (this.#lease ??= new Lease(this.located.key, this.attempts, this.#settings, {
      isWorking: () => !this.isOverdue && this.#stream?.isBeingRead() !== false,
      onBroken: () => void this.invalidate(),
    }));
  }

  /** While `onRun` has a listener: the report on its call of the function. */
  get report(): RunReport | undefined {
    return this.#report;
  }

  /** Whether the run has called the function for this very call, and not for another call with the same key. */
  hasComputedFor(located: LocatedCall): boolean {
    return this.#hasComputed && located === this.located;
  }

  /** Whether a caller who comes now may have its result: no process has invalidated the entry since it began. */
  async isCurrent(): Promise<boolean> {
    if (this.#state === 'locking') return true;
    return this.isProducing && (await this.lease.isUnbroken()) && !this.isInvalidated;
  }

  /** Waits for its answer, and tells whether the run was given up before it ended. */
  async endsByBeingDropped(): Promise<boolean> {
    await this.#lifetime.endIfDropped(this.answer, () => this.#abandon());
    return this.#lifetime.isDropped;
  }

  // The steps of the run's own work, in order.

  beginReading(): void {
    this.#state = 'reading';
  }

  /** It has found an entry that is too old to be served. */
  beginReplacing(older: 'outdated' | 'stand-in'): void {
    this.#older = older;
  }

  /** From here on, other callers may depend on the run, so `waitUntil` keeps it alive beyond its own request. */
  keepAlive(): void {
    const { waitUntil } = this.#settings;
    try {
      if (waitUntil) this.#lifetime.keepAlive(waitUntil);
    } catch (error) {
      this.attempts.report(error);
    }
  }

  beginLocking(): void {
    this.#state = 'locking';
  }

  /** Tells the cohort to stop waiting for this run, which has reached the function or will not reach it soon. */
  arrive(): void {
    if (!this.#hasArrived) this.cohort.arrive();
    this.#hasArrived = true;
  }

  beginComputing(): void {
    this.#state = 'computing';
    // Any earlier write only carried over a legacy entry, and has finished.
    this.#write = undefined;
    // A `timeout` bounds the function, and neither the locking before it nor the storing after.
    if (this.#settings.timeout !== undefined) this.#lifetime.setOverdue(Infinity);
  }

  /** Calls the function as a part of its cohort and its trace, and gives it the timer for its `timeout`. */
  call(fn: (startTimer: StartTimer) => Promise<unknown>): Promise<unknown> {
    const timed = () => fn((ms, onTimeout) => this.#startTimer(ms, onTimeout));
    this.#hasComputed = true;
    // The function may be called a second time.
    this.#report?.end('it read a result in memory that was out of date');
    this.#report = areRunsHeard()
      ? new RunReport(this.#settings.names[2], argumentsToReport(this.#settings, this.located), causeOfRun(this))
      : undefined;
    try {
      return this.cohort.around(() => (this.trace ? this.trace.run(timed) : timed()));
    } finally {
      this.arrive();
    }
  }

  beginStreaming(stream: LiveStream): void {
    this.#stream = stream;
  }

  /** Lets a stream's upload stop as soon as the run is invalidated, and not only at its next chunk. */
  whenInvalidated(listener: () => void): void {
    this.#onInvalidated = listener;
  }

  /** The host need not wait for the rest of its work. */
  stopKeepingAlive(): void {
    this.#lifetime.end('ended');
  }

  /** Starts the last step of the write, and returns its promise. Does nothing if the run is invalidated. */
  store<T>(write: () => Promise<T>): Promise<T> | undefined {
    if (this.isInvalidated) return;
    if (this.purpose === 'revalidation' && this.#settings.timeout !== undefined) {
      this.#lifetime.setOverdue(patienceBeside(0));
    }
    return (this.#write = write());
  }

  noteStored(): void {
    this.#hasStored = this.#hasComputed;
  }

  /**
   * Ends the run and releases its lock. It accepts no more callers, as it could not tell that its result is current.
   */
  async end(): Promise<void> {
    if (this.#state === 'ended') return;
    const notStored = this.#report && !this.#hasStored ? whyNotStored(this) : undefined;
    this.#state = 'ended';
    this.#withdraw();
    this.#report?.end(notStored);
    if (this.#lease) await this.#lease.release();
    if (this.purpose === 'refresh') {
      await this.#tracking?.invalidateReaders?.(this.located).catch((error: unknown) => this.attempts.report(error));
    }
    this.#lifetime.end('ended');
  }

  // What controls and other runs do to this run.

  /** Keeps the run from storing its result. Returns the write in progress, if that can no longer be stopped. */
  invalidate(): Promise<unknown> | undefined {
    if (this.#state !== 'gathering' && this.#state !== 'ended') this.#state = 'invalidated';
    this.#onInvalidated();
    return this.#write;
  }

  /** Another run has a new result, so the entry that this run is reading is out of date. */
  outdateRead(): void {
    if (this.#state === 'reading' || this.#state === 'locking') void this.invalidate();
  }

  /** A later run has replaced the older entry. This run must not remove the entry that is there now. */
  supersede(): void {
    this.#isSuperseded = true;
    if (this.isOverdue) this.#abandon();
  }

  /** Invalidates it, and frees its lock for the run that takes its place. */
  async stepAside(): Promise<void> {
    void this.invalidate();
    await this.#lease?.release();
  }

  /** Gives up on a run that may never end, and drops every reference to it. */
  #abandon(): void {
    void this.stepAside();
    this.#withdraw();
    this.#lifetime.end('dropped');
  }

  #withdraw(): void {
    this.#onWithdrawn(this);
    this.arrive();
    this.trace?.end?.();
  }

  /** Does the work, and ends the run before its callers get the answer. With a live stream, the stream ends the run. */
  async #seeToTheEnd(work: RunPlan['work']): Promise<Answer | undefined> {
    let answer;
    try {
      if (this.purpose === 'call' || this.purpose === 'late call') {
        await callsOfThisMoment();
        this.beginReading();
      }
      return (answer = await work(this));
    } finally {
      if (!answer?.isLive) await this.end();
    }
  }

  /** Starts the timer for `timeout`. The time that a batch spends waiting for the cohort does not count. */
  #startTimer(ms: number, onTimeout: () => void): () => void {
    const onTime = () => {
      const left = this.cohort.timeLeftOf(ms);
      if (left > 0) this.#lifetime.setTimeout(Math.min(left, ms), onTime);
      else onTimeout();
    };
    this.#lifetime.setTimeout(ms, onTime);
    return () => this.#lifetime.setTimeout(Infinity, ignore);
  }
}

/** Resolves once the code that made a call has had the chance to make more, which then share the call's run. */
const callsOfThisMoment = (): Promise<void> => Promise.resolve();
