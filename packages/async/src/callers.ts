import { onAbort, reasonOf } from './abort-listeners';
import { heldOpen, isWorkerd } from './background';

/** A caller with a promise of its own, as it may leave or take an old value in place of a failure. */
interface Waiter {
  resolve(value: unknown): void;
  reject(error: unknown): void;
  readonly takesStandIn: boolean;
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

  /** Adds a caller who stays, and takes whatever comes. */
  joinToTheEnd(): Promise<unknown> {
    this.#isHandedOut = this.#isPinned = true;
    return this.promise;
  }

  /** Adds a caller who leaves when `signal` fires. If nobody is left then, `onDeserted` runs. */
  join(
    signal: AbortSignal | undefined,
    takesStandIn: boolean,
    onDeserted: (reason: unknown) => void,
  ): Promise<unknown> {
    const waiters = (this.#waiters ??= new Set());
    const own = new Promise((resolve, reject) => {
      let stopListening: (() => void) | undefined;
      const leave = () => {
        waiters.delete(waiter);
        const reason = reasonOf(signal!);
        waiter.reject(reason);
        if (waiters.size === 0 && !this.#isPinned) onDeserted(reason);
      };
      const unlistening = (settle: (outcome: unknown) => void) => (outcome: unknown) => {
        stopListening?.();
        settle(outcome);
      };
      const waiter: Waiter = { resolve: unlistening(resolve), reject: unlistening(reject), takesStandIn };
      waiters.add(waiter);
      // The function itself may have aborted it, before its first `await`.
      if (signal?.aborted) leave();
      else if (signal) stopListening = onAbort(signal, leave);
    });
    return isWorkerd() ? heldOpen(own) : own;
  }

  resolve(value: unknown): void {
    this.#resolve(value);
    this.#waiters?.forEach((waiter) => waiter.resolve(value));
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
    return { isSeen, stoodIn };
  }
}
