import { randomId } from '../entry/bytes';
import type { Attempts } from '../faults/attempts';
import { within } from '../faults/within';
import type { Settings } from '../settings';
import type { Claim } from '../stores/store';
import { isKnownDead, newOwner } from './holder';

export const RENEWALS_PER_LEASE = 4;

type Finding = 'unbroken' | 'broken' | 'unknown';

/** What a lease needs of its run. */
interface Holder {
  /** While this returns false, the lease is not renewed. */
  readonly isWorking: () => boolean;
  /** Another process has invalidated the entry. */
  onBroken(): void;
}

/**
 * One run's hold on its key's lock. An invalidation removes the lock, and the next lock has a new term. So a run that
 * finds a different term knows that its result is out of date. A take-over keeps the term, so a holder that was only
 * slow, for example in a long synchronous function, may still store its result.
 */
export class Lease {
  /** The lock as the last `take` found it. */
  #lastTaken: Claim | undefined;
  readonly #owner: string;
  #isOurs = false;
  #isReleased = false;
  #heartbeat: ReturnType<typeof setInterval> | undefined;
  #checking: Promise<unknown> | undefined;
  #nextCheck: Promise<Finding> | undefined;

  constructor(
    private readonly key: string,
    private readonly attempts: Attempts,
    private readonly settings: Settings,
    private readonly holder: Holder,
  ) {
    this.#owner = newOwner(settings.host);
  }

  /** The term that the run began under. It has none if the lock was out of reach. */
  get term(): string | undefined {
    return this.#lastTaken?.term;
  }

  /**
   * Tries once to take the lock. `handed on` means that the last try's holder has finished, and a new holder has it.
   */
  async take(): Promise<'held' | 'busy' | 'handed on' | 'unavailable'> {
    if (!this.settings.locks) return 'unavailable';
    let lock = await this.#acquire();
    if (lock && !this.#isOurs && isKnownDead(this.settings.host, lock.owner)) {
      await this.#letGo(lock.owner);
      lock = await this.#acquire();
    }
    if (lock && this.#isOurs && this.#isReleased) {
      // The run has stepped aside meanwhile, so nothing else would free the lock.
      await this.#letGo(this.#owner);
      return 'unavailable';
    }
    const last = this.#lastTaken;
    this.#lastTaken = lock;
    if (!lock) return 'unavailable';
    if (!this.#isOurs) {
      const hasFinished = last && last.term !== lock.term && !isKnownDead(this.settings.host, last.owner);
      return hasFinished ? 'handed on' : 'busy';
    }
    this.#keepHolding();
    return 'held';
  }

  #keepHolding(): void {
    const { locks, lockLease } = this.settings;
    if (locks!.holdWhile) return locks!.holdWhile(this.key, this.#owner, this.holder.isWorking);
    this.#heartbeat ??= setInterval(() => this.holder.isWorking() && this.#check(), lockLease / RENEWALS_PER_LEASE);
    // Under jsdom, a timer is a number.
    this.#heartbeat.unref?.();
  }

  /**
   * Whether no other process has invalidated the entry since `take`, as far as locks can tell. If there are no locks,
   * or this run has never reached them, an invalidation cannot be detected, and the answer is yes.
   */
  async isUnbroken(): Promise<boolean> {
    if (!this.settings.locks) return true;
    const finding = await this.#check();
    return finding === 'unbroken' || (finding === 'unknown' && this.term === undefined && !this.#isReleased);
  }

  async release(): Promise<void> {
    if (this.#isReleased) return;
    this.#isReleased = true;
    clearInterval(this.#heartbeat);
    await this.#checking;
    if (this.#isOurs) await this.#letGo(this.#owner);
  }

  /** Renews the lease and checks its term. Callers share the next request, as a request in flight may be too old. */
  #check(): Promise<Finding> {
    const check = async (): Promise<Finding> => {
      await this.#checking;
      this.#nextCheck = undefined;
      if (this.#isReleased) return 'unknown';
      // A lock store that is back may know of an invalidation. So ask despite the breaker, unless the store is hanging.
      const lock = await this.#acquire(this.settings.breakers.lock.isHung ? 'usual' : 'insistent');
      if (!lock) return 'unknown';
      if (lock.term === this.term) return 'unbroken';
      this.holder.onBroken();
      // This request may have created a new lock. Release it, so that nobody waits for it.
      void this.release();
      return 'broken';
    };
    return (this.#nextCheck ??= this.#checking = check());
  }

  async #acquire(effort?: 'usual' | 'insistent'): Promise<Claim | undefined> {
    const { locks, lockLease, lockTimeout } = this.settings;
    const ask = () => {
      const asked = locks!.acquire(
        this.key,
        { owner: this.#owner, term: randomId(this.settings.host.bytes) },
        lockLease,
      );
      return within(
        lockTimeout,
        'Taking a lock',
        asked,
        () => this.#isReleased && locks!.release(this.key, this.#owner),
      );
    };
    const lock = await this.attempts.make('lock', ask, effort);
    if (!lock) return;
    this.#isOurs = lock.owner === this.#owner;
    this.attempts.noteLock(this.#isOurs);
    return lock;
  }

  /**
   * Releases a lock. The request is always sent, or others would wait for the lease to run out. The answer is not
   * awaited if the store has just failed.
   */
  async #letGo(owner: string): Promise<void> {
    const { locks, lockTimeout } = this.settings;
    const isWorthWaiting = !this.attempts.wouldSkip('lock');
    const release = () => within(lockTimeout, 'Releasing a lock', locks!.release(this.key, owner));
    const released = this.attempts.make('lock', release, 'always');
    if (isWorthWaiting) await released;
  }
}
