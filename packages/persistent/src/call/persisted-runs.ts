import { patienceBeside } from '@memokit/async';
import type { Tracking } from '../dependencies/trace';
import type { Location } from '../entry/location';
import type { Settings } from '../settings';
import { createCohorts } from './cohorts';
import type { LocatedCall } from './located-call';
import { PersistedRun, type Purpose, type RunPlan } from './persisted-run';

/** The runs of one function that are under way in this process, for callers to join and invalidations to reach. */
export class PersistedRuns {
  /** By digest, oldest first. A list is replaced and never changed, so runs may end during a walk through it. */
  readonly #byKey = new Map<string, readonly PersistedRun[]>();
  readonly #cohortOfNow = createCohorts();

  constructor(
    private readonly settings: Settings,
    private readonly tracking: Tracking | undefined,
  ) {}

  /** Starts a run. If another run caused this run, pass that run's `cohort`. */
  start(located: LocatedCall, purpose: Purpose, work: RunPlan['work'], cohort = this.#cohortOfNow()): PersistedRun {
    const patience = purpose === 'revalidation' ? this.#patienceFor(located) : undefined;
    const plan = { located, purpose, cohort, patience, work, onWithdrawn: this.#remove };
    const run = new PersistedRun(this.settings, this.tracking, plan);
    if (!run.isLeftOver) this.#byKey.set(located.digest, [...this.#of(located), run]);
    return run;
  }

  /** A run for the same key that has not begun its read, and so can be shared by this call. */
  gathering(located: LocatedCall): PersistedRun | undefined {
    const run = this.#of(located).findLast((run) => run.isGathering && run.purpose === 'call');
    return run?.trace?.mayGather?.(located.caller) === false ? undefined : run;
  }

  /** The runs that are on their way to a new result, oldest first. */
  producing(location: Location, except: readonly PersistedRun[]): PersistedRun[] {
    return this.#of(location).filter((run) => run.isProducing && !except.includes(run));
  }

  /** Invalidates the runs for one call, or all, and waits for the writes that can no longer be stopped. */
  async invalidate(location?: Location): Promise<void> {
    const runs = location ? this.#of(location) : this.#all();
    await Promise.all(runs.map((run) => run.invalidate()));
  }

  /** Lets go of every run, so that no later call joins one or waits for its lock. */
  clear(): void {
    for (const run of this.#all()) void run.stepAside();
    this.#byKey.clear();
  }

  /** A run has a new result, so what others are reading is older. */
  outdateReads(newer: PersistedRun): void {
    if (!newer.isLeftOver) for (const run of this.#of(newer.located)) run.outdateRead();
  }

  /** `later` has replaced or removed the older entry. Runs that began before `later` must not remove the new entry. */
  supersedeEarlier(later: PersistedRun): void {
    if (later.isInvalidated) return;
    for (const run of this.#of(later.located)) {
      if (run === later) return;
      run.supersede();
    }
  }

  #of({ digest }: Location): readonly PersistedRun[] {
    return this.#byKey.get(digest) ?? [];
  }

  #all(): PersistedRun[] {
    return Array.from(this.#byKey.values()).flat();
  }

  #patienceFor(location: Location): number {
    return patienceBeside(this.#of(location).filter((run) => run.purpose === 'revalidation').length);
  }

  readonly #remove = (run: PersistedRun): void => {
    const others = this.#of(run.located).filter((other) => other !== run);
    if (others.length > 0) this.#byKey.set(run.located.digest, others);
    else this.#byKey.delete(run.located.digest);
  };
}
