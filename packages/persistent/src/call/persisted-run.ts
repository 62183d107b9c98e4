import { keepAlive, patienceBeside } from '@memokit/async';
import { Trace } from '../dependencies/trace';
import type { Tracking } from '../dependencies/tracking';
import { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';
import type { Cohort } from './cohorts';
import { Lease } from './lease';
import type { LocatedCall } from './located-call';

/** A call takes what another process has stored meanwhile, a refresh does not, and a revalidation does not wait. */
export type Purpose = 'call' | 'refresh' | 'revalidation';

/**
 * `new` → `reading` → `locking` → `computing` → (`streaming` →) `storing` → `ended`, and a run may end at any step.
 * It reads again for a value to stand in for a failure, and goes from `reading` to `storing` to carry an old entry over.
 * `invalidated` takes the place of any of them: what the run has then is neither stored, remembered nor joined. If it
 * goes on to read again, or to begin computing, it has something newer, and is current once more.
 */
type State = 'new' | 'reading' | 'locking' | 'computing' | 'streaming' | 'storing' | 'invalidated' | 'ended';

/** One call's way from its first read until its result is stored or given up. */
export class PersistedRun {
  readonly attempts: Attempts;
  /** With tags or a group. */
  readonly trace: Trace | undefined;
  /** Whether the store may have an older entry, which must not outlast a newer result. */
  replaces: boolean;
  /** Whether the older entry may stand in for a failure. */
  hasStandIn = false;
  /** How long it waits for another's lock. */
  lockWait: number;
  /** A later run has put its result in the older entry's place. */
  isSuperseded = false;
  /** For a stream's upload, which would otherwise hear only with its next chunk. */
  onInvalidated: (() => void) | undefined;
  /** Whether it has called the function. */
  hasRun = false;
  /** By `performance.now()`: when others stop waiting for it. A host may have dropped it, with its timers. */
  overdueAt = Infinity;
  #isOnItsWay = true;
  /** While the function is pending. */
  #calledAt = Infinity;
  #onEnded: (() => void) | undefined;
  #state: State = 'new';
  #lease: Lease | undefined;
  #streamFreshUntil = 0;
  #write: Promise<unknown> | undefined;

  constructor(
    readonly located: LocatedCall,
    readonly purpose: Purpose,
    readonly cohort: Cohort,
    private readonly settings: Settings,
    private readonly tracking: Tracking | undefined,
    private readonly onEnd: () => void,
  ) {
    this.attempts = new Attempts(settings, located.args, purpose === 'refresh');
    this.replaces = purpose !== 'call';
    this.lockWait = settings.lockWait;
    const caller = purpose === 'revalidation' ? undefined : located.caller;
    this.trace = tracking && new Trace(tracking, settings, located, this.attempts, caller);
    cohort.enter();
  }

  get state(): State {
    return this.#state;
  }

  get isInvalidated(): boolean {
    return this.#state === 'invalidated' || this.isLeftOver;
  }

  /**
   * Whether its call was made before a `clearAll`, and so belongs to an earlier test. It still answers its callers,
   * but is never current again, and leaves the store and the locks to later calls.
   */
  get isLeftOver(): boolean {
    return this.located.resets !== this.settings.resets.count;
  }

  /** Whether what is there for its key must go. After a refresh nobody may get that, whatever else has happened. */
  get outdatesOlder(): boolean {
    return !this.isSuperseded && !this.isLeftOver && (this.purpose === 'refresh' || !this.isInvalidated);
  }

  /** Whether it is on its way to a result of the function's. */
  get isProducing(): boolean {
    return ['locking', 'computing', 'streaming', 'storing'].includes(this.#state);
  }

  get isOverdue(): boolean {
    return performance.now() >= this.overdueAt;
  }

  /** Whether it is past its `timeout`, gives a stream past its `maxAge`, or has read something that has changed since. */
  get isOutOfDate(): boolean {
    const timesOutAt = Math.max(this.#calledAt, this.cohort.heldUntil) + (this.settings.timeout ?? Infinity);
    if (performance.now() >= timesOutAt) return true;
    return (this.#state === 'streaming' && Date.now() >= this.#streamFreshUntil) || !!this.trace?.hasSeenChange;
  }

  get lease(): Lease {
    return (this.#lease ??= new Lease(this.located.key, this.attempts, this.settings, () => this.invalidate()));
  }

  /** It has reached the function, or will not soon, so its cohort need not wait for it. */
  arrive(): void {
    if (this.#isOnItsWay) this.cohort.arrive();
    this.#isOnItsWay = false;
  }

  /** From here on it works for others too, and should outlive its caller. */
  keepAlive(): void {
    const { waitUntil } = this.settings;
    if (waitUntil) this.#onEnded ??= keepAlive(waitUntil, (error) => this.attempts.report(error));
  }

  stopKeepingAlive(): void {
    this.#onEnded?.();
  }

  /** Calls the function, as a part of its cohort and its trace. */
  call(fn: () => Promise<unknown>): Promise<unknown> {
    this.hasRun = true;
    this.#calledAt = performance.now();
    try {
      return this.cohort
        .around(() => (this.trace ? this.trace.run(fn) : fn()))
        .finally(() => (this.#calledAt = Infinity));
    } finally {
      this.arrive();
    }
  }

  beginReading(): void {
    this.#state = 'reading';
  }

  beginLocking(): void {
    this.#state = 'locking';
  }

  beginComputing(): void {
    this.#state = 'computing';
    // A `timeout` bounds the function, and neither the locking before it nor the storing after.
    if (this.settings.timeout !== undefined) this.overdueAt = Infinity;
  }

  beginStreaming(freshUntil: number): void {
    if (!this.isInvalidated) this.#state = 'streaming';
    this.#streamFreshUntil = freshUntil;
  }

  /** Begins the last step of its write, unless it is invalidated. Gives what `write` does. */
  store<T>(write: () => Promise<T>): Promise<T> | undefined {
    if (this.isInvalidated) return;
    this.#state = 'storing';
    if (this.purpose === 'revalidation' && this.settings.timeout !== undefined) {
      this.overdueAt = performance.now() + patienceBeside(0);
    }
    return (this.#write = write());
  }

  /** Gives the write that can no longer be stopped, if there is one. */
  invalidate(): Promise<unknown> | undefined {
    if (this.#state !== 'new' && this.#state !== 'ended') this.#state = 'invalidated';
    this.onInvalidated?.();
    return this.#write;
  }

  /** Invalidates it, and frees its lock for the run that takes its place. */
  async stepAside(): Promise<void> {
    void this.invalidate();
    await this.#lease?.release();
  }

  /** For one that may never end: nothing keeps it from now on. */
  abandon(): void {
    void this.stepAside();
    this.#withdraw();
    this.stopKeepingAlive();
  }

  /** Lets go of its lock. It takes no more callers, as it could not vouch for its result to them. */
  async end(): Promise<void> {
    if (this.#state === 'ended') return;
    this.#state = 'ended';
    this.#withdraw();
    await this.#lease?.release();
    if (this.purpose === 'refresh') {
      await this.tracking?.invalidateReaders(this.located).catch((error: unknown) => this.attempts.report(error));
    }
    this.stopKeepingAlive();
  }

  #withdraw(): void {
    this.onEnd();
    this.arrive();
    this.trace?.end();
  }

  /** Whether a caller who comes now may have its result: no process has invalidated the entry since it began. */
  async isCurrent(): Promise<boolean> {
    if (this.#state === 'locking') return true;
    return this.isProducing && (await this.lease.isUnbroken()) && !this.isInvalidated;
  }
}
