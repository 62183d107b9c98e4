import type { Args } from '@memokit/core';
import type { Settings } from '../settings';
import { isFailure, isStoresFault, isTimeout } from './errors';
import type { Kind } from './queue';

/**
 * A `usual` request is skipped while the circuit breaker is open, and for a while after a request of the same run has
 * timed out. An `insistent` request is skipped only for the second reason. An `always` request is never skipped.
 */
type Effort = 'usual' | 'insistent' | 'always';

/** One run's requests to the store. They never throw: a failure is reported, and the run goes on without the store. */
export class Attempts {
  #holdsLock = false;
  #hasMissedRead = false;
  /** After a timeout, the run leaves out its requests until then. A long run may still store its result. */
  readonly #retryAt = { store: 0, lock: 0 };
  #hasMetDamage = false;
  #obstacle: unknown;

  /** The requests of a control are insistent. */
  constructor(
    private readonly settings: Settings,
    private readonly args: Args,
    private readonly isControl: boolean,
  ) {}

  /** Whether a read has found the store out of reach. */
  get hasMissedRead(): boolean {
    return this.#hasMissedRead;
  }

  get hasMetDamage(): boolean {
    return this.#hasMetDamage;
  }

  /** The error that says why no store could take the run's result. */
  get obstacle(): unknown {
    return this.#obstacle;
  }

  /** While the run holds a lock, its requests go first, so that the lock is soon free again. */
  noteLock(isHeld: boolean): void {
    this.#holdsLock = isHeld;
  }

  /** Gives `undefined` if the request fails or is left out. */
  async make<T>(kind: Kind, request: () => Promise<T>, effort: Effort = 'usual'): Promise<T | undefined> {
    const breaker = this.settings.breakers[kind];
    let isMade = false;
    const whenItsTurn = (): Promise<T | undefined> => {
      isMade = effort !== 'usual' || this.isControl || breaker.admits();
      return isMade ? request() : Promise.resolve(undefined);
    };
    try {
      const result =
        effort !== 'always' && this.#hasGivenUp(kind)
          ? undefined
          : await this.settings.queues[kind].run(kind, whenItsTurn, this.#holdsLock);
      if (isMade) breaker.succeed();
      else if (kind === 'read') {
        this.#hasMissedRead = true;
        this.#giveUp('store');
      }
      return result;
    } catch (error) {
      this.fail(kind, error);
    }
  }

  /** As `make`, for work that queues its own requests. */
  async makeSeveral<T>(kind: Kind, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return this.wouldSkip(kind) ? undefined : await work();
    } catch (error) {
      this.fail(kind, error);
    }
  }

  /** Whether a request of this kind would be left out now. */
  wouldSkip(kind: Kind): boolean {
    return this.#hasGivenUp(kind) || (!this.isControl && this.settings.breakers[kind].isOpen);
  }

  fail(kind: Kind, error: unknown): void {
    const breaker = this.settings.breakers[kind];
    if (isStoresFault(error) || isFailure(error, 'DAMAGED')) this.settings.stats.storeFailures++;
    if (!isStoresFault(error)) breaker.succeed();
    else {
      breaker.fail(isTimeout(error));
      this.#hasMissedRead ||= kind === 'read';
    }
    if (isTimeout(error)) this.#giveUp(kind === 'lock' && this.settings.borrowsLocks ? 'lock' : 'store');
    this.report(error);
  }

  report(error: unknown): void {
    const isDamage = isFailure(error, 'DAMAGED');
    if (!(isDamage && this.#hasMetDamage)) this.settings.report(error, this.args);
    this.#hasMetDamage ||= isDamage;
    if (!isDamage && !isStoresFault(error)) this.#obstacle = error;
  }

  /** Locks are skipped too once the run has given up on the store, even if they come from another store. */
  #hasGivenUp(kind: Kind): boolean {
    const retryAt = Math.max(this.#retryAt.store, kind === 'lock' ? this.#retryAt.lock : 0);
    return retryAt > 0 && performance.now() < retryAt;
  }

  #giveUp(what: 'store' | 'lock'): void {
    this.#retryAt[what] = performance.now() + this.settings.storeTimeout;
  }
}
