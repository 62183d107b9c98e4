/** A caller with a promise of its own, as it may leave or take an old value in place of a failure. */
interface Waiter {
  resolve(value: unknown): void;
  reject(error: unknown): void;
  readonly takesStandIn: boolean;
}

/** The callers of one computation. */
export class Flight {
  /** The computation's own outcome. */
  readonly promise: Promise<unknown>;
  /** Someone wants the outcome who cannot leave. */
  isPinned = false;
  private isHandedOut = false;
  private waiters: Set<Waiter> | undefined;
  private resolve!: (value: unknown) => void;
  private reject!: (error: unknown) => void;

  /** `onDeserted` runs when the last caller has left. */
  constructor(private readonly onDeserted: (reason: unknown) => void) {
    this.promise = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
  }

  join(signal: AbortSignal | undefined, takesStandIn: boolean): Promise<unknown> {
    if (!signal && !takesStandIn) {
      this.isHandedOut = this.isPinned = true;
      return this.promise;
    }
    const waiters = (this.waiters ??= new Set());
    return new Promise((resolve, reject) => {
      const leave = () => {
        waiters.delete(waiter);
        waiter.reject(signal!.reason);
        if (waiters.size === 0 && !this.isPinned) this.onDeserted(signal!.reason);
      };
      const unlistening = (settle: (outcome: unknown) => void) => (outcome: unknown) => {
        signal?.removeEventListener('abort', leave);
        settle(outcome);
      };
      const waiter: Waiter = { resolve: unlistening(resolve), reject: unlistening(reject), takesStandIn };
      waiters.add(waiter);
      // The function itself may have aborted it, before its first `await`.
      if (signal?.aborted) leave();
      else signal?.addEventListener('abort', leave);
    });
  }

  succeed(value: unknown): void {
    this.resolve(value);
    this.waiters?.forEach((waiter) => waiter.resolve(value));
  }

  /** Settles every caller, and tells whether any was shown the error and how many got `standIn`. */
  fail(error: unknown, standIn: Promise<unknown> | undefined): { isSeen: boolean; stoodIn: number } {
    if (!this.isHandedOut) this.promise.catch(() => {});
    this.reject(error);
    let isSeen = this.isHandedOut;
    let stoodIn = 0;
    for (const waiter of this.waiters ?? []) {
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
