/** The group's handle on a late call. */
export interface LateRead {
  /** Whether the awaited run depends on another run that is still pending, and may yet turn out to be invalidated. */
  isInDoubt(): boolean;
  /** The caller does not get the run's outcome, and so does not depend on it. */
  undo(): void;
  /** The call waits no longer. To be called in the caller's async context. */
  end(): void;
}

/**
 * A call that joined a pending run after an invalidation. Whether the invalidation covers (applies to) the run is known
 * only later. If it does, the call is "turned away": the call leaves the run and is made again.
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

  /** Turns the call away if it came at or after `coveredAt`. An earlier call may still get the run's outcome. */
  turnAwayAfter(coveredAt: number): void {
    if (this.moment < coveredAt || !this.#leave?.()) return;
    this.#isTurnedAway = true;
    this.read?.undo();
  }
}
