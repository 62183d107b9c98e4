import {
  abandon,
  aListOfTexts,
  atOnce,
  check,
  dropAsyncContext,
  hasFailed,
  INVALIDATED,
  isPending,
  scans,
  settle,
  type Args,
} from '@memokit/core';
import { NO_TAGS, UNSERVED, type Terms } from './terms';
import { backOff } from './freshness';
import { newestRunOf, type AsyncEntry, type Run } from './run';
import type { Environment } from './environment';

/** Decides what the cache keeps when a run ends. The cache is updated before any caller gets the outcome. */
export class Admission {
  readonly #env: Environment;

  constructor(env: Environment) {
    this.#env = env;
  }

  /** Returns the value for the callers: `computed` or, with `sameResult`, an earlier value. */
  admitValue(run: Run, computed: unknown): unknown {
    const { entries } = this.#env;
    const mayStore = this.#mayStore(run);
    const reuse = mayStore && run.purpose !== 'set' ? entries.calls.reuse : undefined;
    const value = reuse ? reuse.choose(run.entry, run.expired ?? reuse.replacedAt(run.call.key), computed) : computed;
    if (run.purpose === 'refresh') run.tracked?.replaceEvicted(scans(this.#env.settings) ? undefined : run.call.key);
    // In a group, the results that read this value need its tags and deadline, even if this cache does not keep it.
    const terms = mayStore || run.tracked ? this.#termsOf(run, value) : undefined;
    if (!terms) this.#judgeUnkept(run, value);
    if (terms && this.#judge(run, terms.tags, value)) this.#refuse(run, INVALIDATED);
    else this.#admit(run, value, terms);
    return value;
  }

  /** The value's tags and deadline, or `undefined` if the value must not be kept. */
  #termsOf(run: Run, value: unknown): Terms | undefined {
    const life = this.#env.freshness.lifeOf(value, run.call.args, run.report);
    if (life === undefined) this.#env.monitor?.onUnkept(run.call.key);
    const terms =
      life === undefined ? undefined : { tags: this.#tagsOf(value, run), freshUntil: this.#deadlineIn(life) };
    run.tracked?.setTerms(terms ?? UNSERVED);
    return terms;
  }

  /**
   * Returns whether an invalidation applies to the run's outcome. If so, the calls that joined after the invalidation
   * are turned away, so that they do not get the outcome.
   */
  #judge(run: Run, tags: readonly string[], value?: unknown): boolean {
    const coveredAt = this.#env.entries.invalidations.coveredAt(run.since, { args: run.call.args, value, tags });
    run.turnAway(coveredAt);
    if (coveredAt === Infinity) return false;
    this.#env.member?.outdate(run.entry);
    return true;
  }

  /** `#judge` for a value that is not kept. Its tags are computed only if a late call (see late-call.ts) is waiting. */
  #judgeUnkept(run: Run, value: unknown): void {
    if (!run.callers.hasLateCall && !run.tracked?.isAwaitedLate()) return;
    try {
      const tags = this.#tagsOf(value, run);
      run.tracked?.setTerms({ ...UNSERVED, tags });
      this.#judge(run, tags, value);
    } catch {
      // `tags` may throw for a value that `shouldCache` refused. The tags are then unknown, so every late call retries.
      run.turnAway(run.since);
    }
  }

  /**
   * `#judge` for a failure. A successful run might have had any tag, so with the `tags` option every late call retries.
   */
  #judgeFailure(run: Run): boolean {
    if (this.#env.settings.tags) {
      run.turnAway(run.since);
      if (run.hasOverlappedInvalidation) this.#env.member?.outdate(run.entry);
    }
    return this.#judge(run, NO_TAGS);
  }

  #admit(run: Run, value: unknown, terms: Terms | undefined): void {
    const { key } = run.call;
    // Check again, because a user callback such as `tags` may have deleted or replaced the entry.
    if (!this.#mayStore(run)) {
      return this.#refuse(
        run,
        run.isCurrent ? 'it was invalidated or evicted while it ran' : 'a newer run has replaced it',
      );
    }
    if (!run.isStored) this.#env.member?.outdate(run.ofKey.stored);
    if (terms) return this.#keep(run, terms, value);
    // The new value is not kept, but it still makes the old value out of date, so remove the old value.
    if (!run.isStored) this.#env.entries.remove(key, run.ofKey.stored, 'replaced');
    this.discard(run, 'deleted');
  }

  #refuse(run: Run, why: string): void {
    run.report?.refuse(why);
    this.discard(run, 'deleted');
  }

  /** Records a failure. Returns the old value if `staleIfError` allows it as a fallback (a "stand-in"). */
  admitFailure(run: Run, isRejection: boolean): Promise<unknown> | undefined {
    const isCovered = this.#judgeFailure(run);
    const { key } = run.call;
    const old = run.ofKey.stored;
    const hasOldValue = !run.isStored && !isPending(old) && !hasFailed(old) && this.#env.entries.holds(key, old);
    const freshUntil = hasOldValue ? this.#env.entries.freshUntil(key, old) : -Infinity;
    const time = this.#env.clock.now();
    if (hasOldValue && run.isCurrent) old.backoff = backOff(old.backoff, time);

    const life = isCovered ? undefined : this.#lifeOfFailure(run, isRejection);
    const isOldOfUse = time < freshUntil + this.#env.freshness.grace;
    if (life !== undefined && !isOldOfUse && this.#mayStore(run)) {
      const terms = { freshUntil: this.#deadlineIn(life), tags: NO_TAGS, isFailure: true };
      run.tracked?.setTerms(terms);
      this.#keep(run, terms);
    } else {
      abandon(run.entry);
      this.discard(run, 'rejected');
    }
    if (!this.#env.freshness.mayStandIn(freshUntil, time)) return undefined;
    if (time >= freshUntil)
      this.#env.member?.serveStale(old, freshUntil, this.#env.freshness.staleUntil(freshUntil, time));
    run.tracked?.fallBackOn(old);
    return old.value;
  }

  /** How long a failure is kept, if it is. `isRejection` is false for a timeout, and for the error of a callback. */
  #lifeOfFailure(run: Run, isRejection: boolean): number | undefined {
    const { errorMaxAge, cacheRejections, maxAge = Infinity } = this.#env.settings;
    // A failure has no value for a `maxAge` function to judge, or for an invalidation to be tested on.
    if (errorMaxAge === undefined) {
      return isRejection && cacheRejections && typeof maxAge === 'number' && !run.hasOverlappedInvalidation
        ? maxAge
        : undefined;
    }
    // Keep the failure even if an unrelated invalidation happened during the run. Otherwise, under live traffic, a slow
    // failure would never be kept and never reach React's error boundary.
    return errorMaxAge || undefined;
  }

  /** Keeps nothing of a run. */
  discard(run: Run, reason: 'rejected' | 'deleted'): void {
    if (run.isStored) this.retire(run.call.key, run.entry, reason);
    else this.#env.entries.requeue(run.call.key, run.ofKey.stored);
  }

  /** Removes an entry. If a newer run for the key is pending, stores that run's entry instead and returns true. */
  retire(key: Args, entry: AsyncEntry, reason: 'rejected' | 'deleted'): boolean {
    const newest = newestRunOf(entry);
    const isReplaced = !!newest && newest.entry !== entry && this.#env.entries.holds(key, entry);
    if (isReplaced) this.#replaceStored(newest);
    else this.#env.entries.remove(key, entry, reason);
    return isReplaced;
  }

  /** Whether the key's entry has not been removed since the run began, and is not from a newer run. */
  #mayStore(run: Run): boolean {
    return run.isCurrent && this.#env.entries.holds(run.call.key, run.ofKey.stored);
  }

  #keep(run: Run, terms: Terms, value?: unknown): void {
    const outcome = terms.isFailure ? 'rejected' : 'resolved';
    dropAsyncContext(run.entry.value);
    if (run.isStored) {
      this.#env.entries.setTerms(run.call.key, run.entry, terms);
      settle(run.entry, outcome, value);
    } else {
      settle(run.entry, outcome, value);
      this.#replaceStored(run, terms);
    }
  }

  #replaceStored(run: Run, terms?: Terms): void {
    const old = run.ofKey.stored;
    run.takeOver();
    try {
      this.#env.entries.put(run.call, run.entry, terms);
    } finally {
      // The cache may have declined the new entry.
      this.#env.entries.remove(run.call.key, old, 'replaced');
    }
  }

  #tagsOf(value: unknown, { call }: Run): readonly string[] {
    if (!this.#env.settings.tags) return NO_TAGS;
    const tags: readonly string[] = atOnce('tags', this.#env.settings.tags(value, [...call.args]));
    check('tags()', tags, aListOfTexts);
    return tags;
  }

  #deadlineIn(life: number): number {
    return life === Infinity ? life : this.#env.clock.now() + life;
  }
}
