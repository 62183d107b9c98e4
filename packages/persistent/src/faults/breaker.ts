const FAILURES_TO_OPEN = 3;
const FIRST_PAUSE = 1000;
const LONGEST_PAUSE = 30_000;

/** Leaves a failing store alone for a while, then lets one call through to see if it is back. */
export class Breaker {
  /** The last failure was a timeout, so asking again would mean waiting again. */
  isHung = false;
  private failures = 0;
  private pause = FIRST_PAUSE;
  private retryAt = 0;

  get isOpen(): boolean {
    return this.failures >= FAILURES_TO_OPEN && performance.now() < this.retryAt;
  }

  /** Whether to try the store now. After a pause, one caller is told yes. */
  admits(): boolean {
    if (this.failures < FAILURES_TO_OPEN) return true;
    if (this.isOpen) return false;
    this.pause = Math.min(2 * this.pause, LONGEST_PAUSE);
    this.retryAt = performance.now() + this.pause;
    return true;
  }

  succeed(): void {
    this.failures = 0;
    this.isHung = false;
    this.pause = FIRST_PAUSE;
  }

  fail(isHung: boolean): void {
    this.isHung = isHung;
    this.failures++;
    this.retryAt = performance.now() + this.pause;
  }
}

/** One breaker for each kind of request, because a full disk can still be read. */
export const createBreakers = () => ({ read: new Breaker(), write: new Breaker(), lock: new Breaker() });
export type Breakers = ReturnType<typeof createBreakers>;
