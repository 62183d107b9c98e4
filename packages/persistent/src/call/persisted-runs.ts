import { patienceBeside } from '@memokit/async';
import type { Tracking } from '../dependencies/tracking';
import type { Settings } from '../settings';
import type { Answer } from './answer';
import { createCohorts } from './cohorts';
import type { LocatedCall } from './located-call';
import { PersistedRun, type Purpose } from './persisted-run';

/** A run, and what it will give its callers. A revalidation gives nothing if another process is at it. */
export interface Started {
  readonly run: PersistedRun;
  readonly answer: Promise<Answer | undefined>;
}

/** The runs of one function that are under way in this process, for callers to join and invalidations to reach. */
export class PersistedRuns {
  /** By digest, oldest first. */
  readonly #byKey = new Map<string, Map<PersistedRun, Started>>();
  readonly #cohortOfNow = createCohorts();

  constructor(
    private readonly settings: Settings,
    private readonly tracking: Tracking | undefined,
  ) {}

  /** A run that another has caused is in that one's `cohort`. */
  start(
    located: LocatedCall,
    purpose: Purpose,
    work: (run: PersistedRun) => Promise<Answer | undefined>,
    cohort = this.#cohortOfNow(),
  ): Started {
    const { digest } = located;
    const ofKey = this.#byKey.get(digest) ?? new Map<PersistedRun, Started>();
    const run: PersistedRun = new PersistedRun(located, purpose, cohort, this.settings, this.tracking, () => {
      if (ofKey.delete(run) && ofKey.size === 0) this.#byKey.delete(digest);
    });
    if (purpose === 'revalidation') {
      const others = Array.from(ofKey.keys()).filter((other) => other.purpose === purpose);
      run.overdueAt = performance.now() + patienceBeside(others.length);
    }
    const started = { run, answer: seeToTheEnd(run, work) };
    if (!run.isLeftOver) this.#byKey.set(digest, ofKey.set(run, started));
    return started;
  }

  /** The newest run for a call that passes `test`. */
  find({ digest }: LocatedCall, test: (run: PersistedRun) => boolean): Started | undefined {
    let found;
    for (const started of this.#byKey.get(digest)?.values() ?? []) if (test(started.run)) found = started;
    return found;
  }

  /** Invalidates the runs for one call, or all, and waits for the writes that can no longer be stopped. */
  async invalidate(located?: LocatedCall): Promise<void> {
    const keys = located ? [this.#byKey.get(located.digest)] : Array.from(this.#byKey.values());
    await Promise.all(keys.flatMap((ofKey) => Array.from(ofKey?.keys() ?? [], (run) => run.invalidate())));
  }

  /** Lets go of every run, so that no later call joins one or waits for its lock. */
  clear(): void {
    for (const ofKey of this.#byKey.values()) {
      for (const run of ofKey.keys()) void run.stepAside();
      ofKey.clear();
    }
    this.#byKey.clear();
  }

  /** A run has a new result, so what others are reading is older. */
  outdateReads(newer: PersistedRun): void {
    if (newer.isLeftOver) return;
    for (const run of this.#byKey.get(newer.located.digest)?.keys() ?? []) {
      if (run.state === 'reading' || run.state === 'locking') void run.invalidate();
    }
  }

  /** A run has dealt with the older entry, so one that began before it must not remove what is there now. */
  supersedeEarlier(later: PersistedRun): void {
    if (later.isInvalidated) return;
    for (const run of this.#byKey.get(later.located.digest)?.keys() ?? []) {
      if (run === later) return;
      run.isSuperseded = true;
      if (run.isOverdue) run.abandon();
    }
  }
}

/** A run that gives a live stream ends with that. Any other ends before its callers hear. */
async function seeToTheEnd(
  run: PersistedRun,
  work: (run: PersistedRun) => Promise<Answer | undefined>,
): Promise<Answer | undefined> {
  let answer;
  try {
    return (answer = await work(run));
  } finally {
    if (!answer?.isLive) await run.end();
  }
}
