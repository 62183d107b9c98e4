/** Whether an invalidation is about this subject. */
export type Covers<Subject> = (subject: Subject) => boolean;

/** A point in a log. It has `covers` once an invalidation has followed it. */
export interface LogPosition<Subject> {
  covers?: Covers<Subject>;
  next?: LogPosition<Subject>;
}

/**
 * Keeps a computation from storing what was invalidated while it ran. The computation calls `begin`, and asks
 * `isInvalidated` when it has a result. Links point forward only, so an invalidation stays in memory just as long as
 * a computation that is older than it.
 */
export class InvalidationLog<Subject> {
  #position: LogPosition<Subject> = {};
  #running = 0;

  begin(): LogPosition<Subject> {
    this.#running++;
    return this.#position;
  }

  /** A computation that throws may leave this out. That costs later invalidations a little time, and nothing else. */
  end(): void {
    this.#running--;
  }

  record(covers: Covers<Subject>): void {
    // A chain that nobody reads would still be copied by each minor collection, once its head is old.
    if (this.#running === 0) return;
    const last = this.#position;
    last.covers = covers;
    last.next = this.#position = {};
  }

  /** Invalidates every computation under way. None of them holds on to what is recorded later. */
  recordAll(): void {
    this.#position.covers = () => true;
    this.#position = {};
  }
}

export function isInvalidated<Subject>(since: LogPosition<Subject>, subject: Subject): boolean {
  for (let at: LogPosition<Subject> | undefined = since; at?.covers; at = at.next) {
    if (at.covers(subject)) return true;
  }
  return false;
}
