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

/** What a read has come to. */
export interface CheckedEntry extends Outcome {
  /** None if there is no entry that is right. */
  readonly found?: Found | undefined;
  /** Why the entry that is there is of no use. */
  readonly cause?: Cause;
  readonly restsOnTags?: boolean;
  readonly renewed?: Verdict['renewed'];
  /** The tags of the entry, right or not. Most likely, the next result will have them too. */
  readonly likelyTags: string[];
}

/** One run's means to read its entry and to verify it. */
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

  /** As `read`, but the calls inside one survey read an entry once, as the pages of a site do with its menu. */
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
    // If the store is well, the calls that were made again have run into the `timeout`.
    return { reason: this.attempts.hasMissedRead || this.attempts.wouldSkip('read') ? 'store failure' : 'call' };
  }

  /** Verifying may make other calls again. An entry that is too old to be served is not worth that. */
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
