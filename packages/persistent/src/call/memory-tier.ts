import type { TagHistory } from '@memokit/async';
import { openCache, storeEntry, type HeldEntry, type OpenCache, type Recipe } from '@memokit/core';
import type { Known } from './known';
import type { LocatedCall } from './located-call';
import type { PersistedRun } from './persisted-run';

interface TimedEntry extends HeldEntry {
  readonly until: number;
  readonly tags: Known['tags'];
  readonly holds: Known['holds'];
  /** None of its tags was invalidated by this process up to this moment. */
  checkedAt: number;
}

/** Keeps fresh values in memory, but only briefly: this process is not told when another process invalidates them. */
export class MemoryTier {
  readonly #cache: OpenCache;
  readonly #maxAge: number;
  readonly #recent: TagHistory;

  constructor(recipe: Recipe, maxAge: number, recent: TagHistory) {
    this.#cache = openCache(recipe, {});
    this.#maxAge = maxAge;
    this.#recent = recent;
  }

  get({ digest }: LocatedCall): HeldEntry | undefined {
    const entry = this.#cache.get([digest]) as TimedEntry | undefined;
    if (!entry) return;
    // More time left than it could have been given means that the clock was set back.
    const left = entry.until - Date.now();
    if (left > 0 && left <= this.#maxAge && this.#isCurrent(entry)) return entry;
    this.#cache.delete([digest], 'expired');
  }

  /** Keeps a run's value in place of any older value. An error in the cache's callbacks must not fail the call. */
  remember(run: PersistedRun, given: Known | undefined): void {
    const known = given && (run.trace?.complete?.(given) ?? given);
    const { digest, args } = run.located;
    const until = known && !run.isInvalidated ? Math.min(known.freshUntil, known.knownAt + this.#maxAge) : 0;
    const { value, tags, holds } = known ?? {};
    const entry: TimedEntry = { value, args, until, tags, holds, checkedAt: run.trace?.calledAt ?? 0 };
    try {
      if (until > Date.now()) storeEntry(this.#cache, [digest], entry);
      else if (run.outdatesOlder) this.#cache.delete([digest], 'replaced');
    } catch (error) {
      run.attempts.report(error);
    }
  }

  forget(located?: LocatedCall): void {
    if (located) this.#cache.delete([located.digest], 'deleted');
    else this.#cache.clear();
  }

  #isCurrent(entry: TimedEntry): boolean {
    const { tags, checkedAt } = entry;
    if (entry.holds?.() === false) return false;
    if (!tags || checkedAt >= this.#recent.latest) return true;
    if (tags === 'any' || tags.some((tag) => this.#recent.hasSince(tag, checkedAt))) return false;
    entry.checkedAt = this.#recent.latest;
    return true;
  }
}
