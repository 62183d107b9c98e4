/** At least this many different tags are remembered, and at most twice as many. */
const REMEMBERED = 10_000;

/**
 * When each tag was last invalidated, for results whose tags are looked at only later. A moment is any number above 0
 * that counts up. The oldest tags are forgotten, and every tag then counts as invalidated up to their last moment.
 */
export class RecentTags {
  #newer = new Map<string, number>();
  #older = new Map<string, number>();
  #olderUntil = 0;
  #forgottenUntil = 0;
  /** The moment of the last invalidation of any tag. */
  latest = 0;

  record(tag: string, moment: number): void {
    this.latest = moment;
    if (this.#newer.set(tag, moment).size < REMEMBERED) return;
    this.#forgottenUntil = this.#olderUntil;
    this.#olderUntil = moment;
    this.#older = this.#newer;
    this.#newer = new Map();
  }

  /** Whether the tag may have been invalidated after a moment. */
  hasSince(tag: string, moment: number): boolean {
    return (this.#newer.get(tag) ?? this.#older.get(tag) ?? this.#forgottenUntil) > moment;
  }
}
