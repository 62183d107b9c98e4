import type { Args } from '@memokit/core';
import type { AsyncMember } from './membership';
import { TagHistory } from './tag-history';

/** A run's outcome, as `invalidateTag` and `deleteWhere` judge it. */
export interface Computed {
  readonly args: Args;
  /** A failure has none. */
  readonly value?: unknown;
  readonly tags: readonly string[];
}

/** The tag under which `deleteWhere` is recorded, and which every outcome has. */
export const ANY = {};

/**
 * Records a function's `invalidateTag` and `deleteWhere` calls. Whether such an invalidation covers (applies to) a
 * pending run is known only when the run has a value.
 */
export class Invalidations {
  readonly #member: AsyncMember | undefined;
  #history: TagHistory<Computed> | undefined;
  #moment = 0;
  /** The pending runs are counted in two parts: those that began before this moment, and those that began after it. */
  #dividedAt = 0;
  #earlierRuns = 0;
  #laterRuns = 0;

  constructor(member: AsyncMember | undefined) {
    this.#member = member;
  }

  /** The moment of the last invalidation that may affect a pending run. */
  get latest(): number {
    return this.#history?.latest ?? 0;
  }

  /** A new moment: a number above all earlier moments. In a group, the moments of all members can be compared. */
  nextMoment(): number {
    return this.#member?.nextMoment() ?? ++this.#moment;
  }

  /** Gives the moment at which a run begins. */
  beginRun(): number {
    this.#laterRuns++;
    return this.nextMoment();
  }

  /** Drops the invalidations that no pending run needs, because a `deleteWhere` test may keep a whole request alive. */
  endRun(since: number): void {
    if (since > this.#dividedAt) this.#laterRuns--;
    else this.#earlierRuns--;
    if (this.#earlierRuns > 0) return;
    if (this.#laterRuns === 0) this.#history = undefined;
    this.#history?.releaseUntil(this.#dividedAt);
    this.#dividedAt = this.nextMoment();
    this.#earlierRuns = this.#laterRuns;
    this.#laterRuns = 0;
  }

  record(tag: string | typeof ANY, covers?: (computed: Computed) => boolean): void {
    if (this.#earlierRuns + this.#laterRuns === 0) return;
    (this.#history ??= new TagHistory()).record(tag, this.nextMoment(), covers);
  }

  /** The first moment at which the outcome of a run that began at `since` was invalidated, or else `Infinity`. */
  coveredAt(since: number, computed: Computed): number {
    const history = this.#history;
    if (!history || history.latest < since) return Infinity;
    if (history.forgottenUntil > since) return since;
    let first = Infinity;
    for (const tag of [ANY, ...computed.tags]) first = Math.min(first, history.firstSince(tag, since, computed));
    return first;
  }
}
