import { openCache, storeEntry, type HeldEntry, type OpenCache, type Recipe } from '@memokit/core';
import { invalidationCount } from '@memokit/group';
import type { LocatedCall } from './located-call';
import type { PersistedRun } from './persisted-run';

interface TimedEntry extends HeldEntry {
  readonly until: number;
  /** With tags or a group: it is not served after any further invalidation in this process. */
  readonly changes: number | undefined;
}

/** A value that may be remembered. `knownAt` is the last time at which it was surely the store's. */
export interface Known {
  readonly value: unknown;
  readonly freshUntil: number;
  readonly knownAt: number;
}

/** Keeps fresh values for a short while, since no word comes when another process invalidates them. */
export class MemoryTier {
  readonly #cache: OpenCache;
  readonly #maxAge: number;

  constructor(recipe: Recipe, maxAge: number) {
    this.#cache = openCache(recipe, {});
    this.#maxAge = maxAge;
  }

  get({ digest }: LocatedCall): HeldEntry | undefined {
    const entry = this.#cache.get([digest]) as TimedEntry | undefined;
    if (!entry) return;
    // More time left than it could have been given means that the clock was set back.
    const left = entry.until - Date.now();
    const isUnchanged = entry.changes === undefined || entry.changes === invalidationCount();
    if (left > 0 && left <= this.#maxAge && isUnchanged) return entry;
    this.#cache.delete([digest], 'expired');
  }

  /** Takes a run's value in place of any older one. The cache's callbacks must not fail the call. */
  remember(run: PersistedRun, known: Known | undefined): void {
    const { digest, args } = run.located;
    const until = known && !run.isInvalidated ? Math.min(known.freshUntil, known.knownAt + this.#maxAge) : 0;
    const entry: TimedEntry = { value: known?.value, args, until, changes: run.trace?.changes };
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
}
