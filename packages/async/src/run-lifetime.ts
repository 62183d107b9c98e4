import type { AnyFunction, Clock } from '@memokit/core';
import { startTimeout } from './timeout';

const FIRST_PATIENCE = 10_000;

/**
 * How long a background refresh without a `timeout` blocks other refreshes of its key. After that time the refresh
 * continues, because it may only be slow. Each other pending run for the key doubles the time.
 */
export const patienceBeside = (pendingRuns: number): number => FIRST_PATIENCE * 2 ** pendingRuns;

/**
 * How long a run of `memoizeAsync` or `persist` may take, and how it ends. Some hosts drop a run, with its timers, when
 * its caller's request has ended. So each limit is also a time on the stopwatch, which a later call can look at.
 */
export class RunLifetime {
  readonly #stopwatch: Clock;
  /** A run is `dropped` if workerd has ended it, along with the request that began it. */
  #state: 'pending' | 'ended' | 'dropped' = 'pending';
  #overdueAt = Infinity;
  #timesOutAt = Infinity;
  #stopTimer: (() => void) | undefined;
  #releaseHost: (() => void) | undefined;

  constructor(stopwatch: Clock) {
    this.#stopwatch = stopwatch;
  }

  get hasEnded(): boolean {
    return this.#state !== 'pending';
  }

  get isDropped(): boolean {
    return this.#state === 'dropped';
  }

  /** Whether this background run has taken so long that another run should start beside it. */
  get isOverdue(): boolean {
    return this.#isPast(this.#overdueAt);
  }

  /** Whether it is past its timeout, even if the timer has not fired. */
  get isTimedOut(): boolean {
    return this.#isPast(this.#timesOutAt);
  }

  /** Makes `isOverdue` true after `ms`. */
  setOverdue(ms: number): void {
    this.#overdueAt = this.#stopwatch.quickNow() + ms;
  }

  /**
   * Calls `onTimeout` in `ms`, unless the run ends first. Replaces any earlier timeout. `Infinity` means no timeout.
   */
  setTimeout(ms: number, onTimeout: () => void): void {
    this.#stopTimer?.();
    this.#timesOutAt = this.#stopwatch.quickNow() + ms;
    this.#stopTimer = startTimeout(ms, onTimeout);
  }

  /** Hands `waitUntil` a promise that resolves when the run ends. Throws what `waitUntil` throws. */
  keepAlive(waitUntil: AnyFunction): void {
    waitUntil(new Promise<void>((resolve) => (this.#releaseHost = resolve)));
  }

  /**
   * Waits for the run's `outcome`, and calls `end` if workerd has dropped the run. workerd rejects the waiters of a
   * promise whose request is over. An ordinary failure ends the run before `outcome` rejects, so a rejection while the
   * run is still pending means that the run was dropped.
   */
  endIfDropped(outcome: Promise<unknown>, end: (error: unknown) => void): Promise<unknown> {
    return outcome.catch((error: unknown) => this.hasEnded || end(error));
  }

  /** From here on no other outcome counts. */
  end(state: 'ended' | 'dropped'): void {
    this.#state = state;
    this.#releaseHost?.();
    this.#stopTimer?.();
  }

  #isPast(time: number): boolean {
    return time !== Infinity && this.#stopwatch.now() >= time;
  }
}
