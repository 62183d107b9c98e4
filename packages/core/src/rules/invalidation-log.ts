/** Whether an invalidation is about this subject. */
export type Covers<Subject> = (subject: Subject) => boolean;

/** A point in a log. `covers` is set when the next invalidation is recorded. */
export interface LogPosition<Subject> {
  covers?: Covers<Subject>;
  next?: LogPosition<Subject>;
}

/**
 * Keeps a computation from storing a result that was invalidated while the computation ran. The computation calls
 * `begin`, and asks `isInvalidated` when it has a result. Links point forward only, so an invalidation stays in memory
 * only while a computation that began before the invalidation is still running.
 */
export class InvalidationLog<Subject> {
  #position: LogPosition<Subject> = {};
  #running = 0;

  begin(): LogPosition<Subject> {
    this.#running++;
    return this.#position;
  }

  /** A computation that throws may skip this call. Later invalidations are then a little slower, but still correct. */
  end(): void {
    this.#running--;
  }

  record(covers: Covers<Subject>): void {
    // Nothing is running, so nobody would read the record. Once the head of the chain is in the old generation, each
    // minor garbage collection would still copy the whole chain.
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
