import { abortError, onAbort, reasonOf } from './abort-listeners';
import { heldOpen, isWorkerd } from './background';
import type { LateCall } from './late-call';

/** A caller that needs its own promise, because the caller may leave early or take an old value if the run fails. */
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

/** The callers that wait for one run. */
export class Callers {
  /** The run's own outcome, and the value of its entry. */
  readonly promise: Promise<unknown>;
  /** The run must finish even if every waiter leaves: it is background work, or a caller cannot abort. */
  #isPinned: boolean;
  #isHandedOut = false;
  /** The last late call whose promise other calls may share, and the count of invalidations when that call was made. */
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

  /**
   * The shared promise of a late call that still waits, if the count of invalidations has not changed since that call.
   */
  sharedAt(count: number | undefined): Promise<unknown> | undefined {
    const shared = this.#shared;
    return shared && shared.count === count && !shared.call.isTurnedAway ? shared.promise : undefined;
  }

  share(count: number, call: LateCall, promise: Promise<unknown>): void {
    this.#shared = { count, call, promise };
  }

  /** Adds a caller that cannot leave early, and gets the run's own value or error. */
  joinToTheEnd(): Promise<unknown> {
    this.#isHandedOut = this.#isPinned = true;
    return this.promise;
  }

  /**
   * Adds a caller that leaves when `signal` fires or `late` is turned away. `onDeserted` runs when the last caller
   * leaves.
   */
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
      // The function itself may have aborted the signal, before its first `await`.
      if (signal?.aborted) leave(reasonOf(signal));
      else if (signal) stopListening = onAbort(signal, () => leave(reasonOf(signal)));
    });
    return isWorkerd() ? heldOpen(own) : own;
  }

  /**
   * Call this before `resolve` or `reject`. It turns away the late calls that came after `coveredAt`, and the late
   * calls for which the group cannot yet tell whether the outcome is valid.
   */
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
