/** The group's handle on a late call. */
export interface LateRead {
  /** Whether a run that the awaited one has called is still pending, and may yet turn out to be covered. */
  isInDoubt(): boolean;
  /** The caller does not get the run's outcome, and so does not depend on it. */
  undo(): void;
  /** The call waits no longer. To be called in the caller's async context. */
  end(): void;
}

/**
 * A call that has joined a run after an invalidation. If that turns out to cover the run, the call is turned away, and
 * is made again.
 */
export class LateCall {
  /** In a group. */
  read: LateRead | undefined;
  #leave: (() => boolean) | undefined;
  #isTurnedAway = false;

  /** The call came at `moment`. */
  constructor(readonly moment: number) {}

  get isTurnedAway(): boolean {
    return this.#isTurnedAway;
  }

  /** `leave` takes the call out of its run, and tells whether it was still waiting. */
  setExit(leave: () => boolean): void {
    this.#leave = leave;
  }

  /** The run may be out of date from `coveredAt` on. That is no concern of a call that came before. */
  turnAwayAfter(coveredAt: number): void {
    if (this.moment < coveredAt || !this.#leave?.()) return;
    this.#isTurnedAway = true;
    this.read?.undo();
  }
}
