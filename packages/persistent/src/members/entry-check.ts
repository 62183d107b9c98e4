// A member's read of its own entry.
import type { Cause } from '@memokit/core';
import type { ReadEntry } from '../dependencies/trace';
import type { Found } from '../entry/reading';
import type { Attempts } from '../faults/attempts';
import { ignore } from '../faults/errors';
import { withinTimeout } from '../faults/within';
import type { Settings } from '../settings';
import { causeOfChange } from './causes';
import type { Asker, Outcome, Survey } from './survey';
import type { Verdict, Verifier } from './verifier';

/** The outcome of reading and verifying an entry. */
export interface CheckedEntry extends Outcome {
  /** `undefined` if there is no current entry. */
  readonly found?: Found | undefined;
  /** Why the entry that is there is of no use. */
  readonly cause?: Cause;
  readonly restsOnTags?: boolean;
  readonly renewed?: Verdict['renewed'];
  /** The entry's tags, even if the entry is outdated. The next result will probably have the same tags. */
  readonly likelyTags: string[];
}

/** Reads one run's entry, and verifies it. */
export class EntryCheck {
  constructor(
    private readonly settings: Settings,
    private readonly attempts: Attempts,
    private readonly verifier: Verifier,
  ) {}

  async read(readEntry: ReadEntry, asker: Asker): Promise<CheckedEntry> {
    const found = await readEntry();
    const none = { cost: 0, lookedAt: asker.askedAt, likelyTags: [] };
    if (!found) return none;
    const likelyTags = found.dependencies!.tags.map(([name]) => name);
    const verdict = this.#isWorthVerifying(found) ? await this.#verify(found, asker) : undefined;
    if (!verdict || verdict.change) {
      found.source?.cancel();
      return { ...none, likelyTags, cause: this.#causeOf(found, verdict) };
    }
    const freshUntil = Math.min(found.freshUntil, verdict.freshUntil);
    // A stream can be read only once, so its check is not worth keeping.
    return { ...verdict, cost: found.source ? 0 : verdict.cost, found: { ...found, freshUntil }, likelyTags };
  }

  /** Like `read`, but all calls in a survey share one read of the entry, as the pages of a site share its menu. */
  async readShared(readEntry: ReadEntry, asker: Asker, survey: Survey, key: string): Promise<CheckedEntry> {
    const shared = await survey.share(key, this.settings.names[2], asker, async (recorder) => ({
      ...(await this.read(readEntry, { recorder, askedAt: recorder.startedAt })),
      by: this.attempts,
    }));
    const { found, by } = shared;
    if (by === this.attempts) return shared;
    // Each run must learn for itself that the store is out of reach.
    if (found?.source || by.hasMissedRead) return this.read(readEntry, asker);
    return { ...shared, found: found && { ...found, value: found.decodeAgain() } };
  }

  #causeOf(found: Found, verdict: Verdict | undefined): Cause {
    if (verdict) return causeOfChange(verdict.change!, found.dependencies!);
    if (!this.#isWorthVerifying(found)) return { reason: 'expired' };
    // If the store is healthy, the check has no verdict because the calls that it repeated ran into the `timeout`.
    return { reason: this.attempts.hasMissedRead || this.attempts.wouldSkip('read') ? 'store failure' : 'call' };
  }

  /** Verifying an entry may run other functions again, which is wasted if the entry is too old to be served. */
  #isWorthVerifying({ dependencies, freshUntil }: Found): boolean {
    return !dependencies!.references || Date.now() < freshUntil + this.settings.freshness.grace;
  }

  /** The calls that are made again stand in for a run of the function, so its `timeout` covers them. */
  #verify({ dependencies }: Found, asker: Asker) {
    const { timeout } = this.settings;
    if (timeout === undefined || !dependencies!.references) {
      return this.attempts.makeSeveral('read', () => this.verifier.verify(dependencies!, asker));
    }
    const verdict = this.attempts.makeSeveral('read', () => this.verifier.verifyApart(dependencies!, asker));
    return withinTimeout(timeout, 'A check', verdict, ignore).catch(() => undefined);
  }
}
