/** At least this many invalidations are remembered, and at most twice as many. */
const REMEMBERED = 10_000;

interface Invalidation<Subject> {
  readonly moment: number;
  /** Without a test, it covers everything that has the tag. */
  readonly covers: ((subject: Subject) => boolean) | undefined;
  /** The previous invalidation of the same tag. */
  readonly previous: Invalidation<Subject> | undefined;
}

/** The recent invalidations of each tag, for results whose tags are looked at only later. A moment is a number that counts up. */
export class TagHistory<Subject = void> {
  #newer = new Map<unknown, Invalidation<Subject>>();
  #older = new Map<unknown, Invalidation<Subject>>();
  #newerCount = 0;
  #olderUntil = 0;
  /** Nothing is known of the invalidations up to this moment. */
  forgottenUntil = 0;
  /** The moment of the last invalidation. */
  latest = 0;

  record(tag: unknown, moment: number, covers?: (subject: Subject) => boolean): void {
    this.latest = moment;
    this.#newer.set(tag, { moment, covers, previous: this.#newer.get(tag) });
    if (++this.#newerCount === REMEMBERED) this.#forgetOlder();
  }

  /** The moment of the first remembered invalidation after `since` that covers a subject, or else `Infinity`. */
  firstSince(tag: unknown, since: number, subject: Subject): number {
    let first = Infinity;
    for (const last of [this.#newer.get(tag), this.#older.get(tag)]) {
      for (let at = last; at && at.moment > since; at = at.previous) {
        if (!at.covers || at.covers(subject)) first = at.moment;
      }
    }
    return first;
  }

  /** Whether the tag may have been invalidated after a moment. */
  hasSince(this: TagHistory, tag: unknown, since: number): boolean {
    return this.forgottenUntil > since || this.firstSince(tag, since) < Infinity;
  }

  /** Nobody will ask about the time before `moment` any more. */
  releaseUntil(moment: number): void {
    if (this.#olderUntil <= moment && this.forgottenUntil < this.latest) this.#forgetOlder();
  }

  #forgetOlder(): void {
    this.forgottenUntil = this.#olderUntil;
    this.#olderUntil = this.latest;
    this.#older = this.#newer;
    this.#newer = new Map();
    this.#newerCount = 0;
  }
}
