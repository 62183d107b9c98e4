import { abortError, onAbort, reasonOf } from './abort-listeners';
import { heldOpen, isWorkerd } from './background';
import type { LateCall } from './late-call';

/** A caller with a promise of its own, as it may leave or take an old value in place of a failure. */
interface Waiter {
  resolve(value: unknown): void;
  reject(error: unknown): void;
  readonly takesStandIn: boolean;
  readonly late: LateCall | undefined;
}

/** What became of a failure. */
export interface Delivery {
  /** Whether any caller was shown the error. */
  readonly isSeen: boolean;
  /** How many got the old value instead. */
  readonly stoodIn: number;
}

/** Those who wait for one run. */
export class Callers {
  /** The run's own outcome, and the value of its entry. */
  readonly promise: Promise<unknown>;
  /** Someone wants the outcome who cannot leave. */
  #isPinned: boolean;
  #isHandedOut = false;
  /** The promise of the last late call that others may share, and the count of invalidations when it came. */
  #shared: { count: number; call: LateCall; promise: Promise<unknown> } | undefined;
  #waiters: Set<Waiter> | undefined;
  #resolve!: (value: unknown) => void;
  #reject!: (error: unknown) => void;

  constructor(isPinned: boolean) {
    this.#isPinned = isPinned;
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
  }

  get hasLateCall(): boolean {
    return Array.from(this.#waiters ?? []).some(({ late }) => late);
  }

  /** The promise of a late call that still waits, and came after just as many invalidations. */
  sharedAt(count: number | undefined): Promise<unknown> | undefined {
    const shared = this.#shared;
    return shared && shared.count === count && !shared.call.isTurnedAway ? shared.promise : undefined;
  }

  share(count: number, call: LateCall, promise: Promise<unknown>): void {
    this.#shared = { count, call, promise };
  }

  /** Adds a caller who stays, and takes whatever comes. */
  joinToTheEnd(): Promise<unknown> {
    this.#isHandedOut = this.#isPinned = true;
    return this.promise;
  }

  /** Adds a caller who leaves when `signal` fires or `late` is turned away. If it was the last, `onDeserted` runs. */
  join(
    signal: AbortSignal | undefined,
    takesStandIn: boolean,
    onDeserted: (reason: unknown) => void,
    late?: LateCall,
  ): Promise<unknown> {
    const waiters = (this.#waiters ??= new Set());
    const own = new Promise((resolve, reject) => {
      let stopListening: (() => void) | undefined;
      const leave = (reason: unknown) => {
        if (!waiters.delete(waiter)) return false;
        waiter.reject(reason);
        if (waiters.size === 0 && !this.#isPinned) onDeserted(reason);
        return true;
      };
      const unlistening = (settle: (outcome: unknown) => void) => (outcome: unknown) => {
        stopListening?.();
        settle(outcome);
      };
      const waiter: Waiter = { resolve: unlistening(resolve), reject: unlistening(reject), takesStandIn, late };
      waiters.add(waiter);
      late?.setExit(() => leave(abortError()));
      // The function itself may have aborted it, before its first `await`.
      if (signal?.aborted) leave(reasonOf(signal));
      else if (signal) stopListening = onAbort(signal, () => leave(reasonOf(signal)));
    });
    return isWorkerd() ? heldOpen(own) : own;
  }

  /** Before the outcome is given out: turns away the late calls that came after `coveredAt`, or cannot be sure. */
  turnAway(coveredAt: number): void {
    this.#waiters?.forEach(({ late }) => late?.turnAwayAfter(late.read?.isInDoubt() ? 0 : coveredAt));
  }

  resolve(value: unknown): void {
    this.#resolve(value);
    this.#waiters?.forEach((waiter) => waiter.resolve(value));
    this.#waiters?.clear();
  }

  /** Rejects every caller, but for those who take `standIn`. */
  reject(error: unknown, standIn?: Promise<unknown>): Delivery {
    if (!this.#isHandedOut) this.promise.catch(() => {});
    this.#reject(error);
    let isSeen = this.#isHandedOut;
    let stoodIn = 0;
    for (const waiter of this.#waiters ?? []) {
      if (standIn && waiter.takesStandIn) {
        waiter.resolve(standIn);
        stoodIn++;
      } else {
        waiter.reject(error);
        isSeen = true;
      }
    }
    this.#waiters?.clear();
    return { isSeen, stoodIn };
  }
}
