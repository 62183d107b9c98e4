import {
  areRunsHeard,
  copyUnused,
  hasMethods,
  INVALIDATED,
  isPending,
  RunReport,
  type Args,
  type Callable,
  type Cause,
} from '@memokit/core';
import { Admission } from './admission';
import type { Environment } from './environment';
import type { LateCall } from './late-call';
import { nameOf } from './name-of';
import { newestRunOf, type AsyncEntry, type Run } from './run';
import { timeoutError } from './timeout';

/** The ways in which a run ends. It is `deserted` when its last caller has left, and `dropped` by workerd. */
type Outcome =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'failure' | 'timeout' | 'deserted' | 'dropped'; readonly error: unknown };

/**
 * Why a run begins, for `onRun`. `noted` is why the key's last entry was removed. If a value is still stored, the cause
 * is that the value has expired.
 */
function causeOf({ purpose, ofKey }: Run, noted: Cause | undefined): Cause | undefined {
  if (purpose === 'refresh') return { reason: 'refresh' };
  return isPending(ofKey.stored) ? noted : { reason: 'expired' };
}

/** Starts runs, and makes sure that each run ends exactly once. */
export class Runner {
  readonly admission: Admission;

  readonly #fn: Callable;
  readonly #env: Environment;

  constructor(fn: Callable, env: Environment) {
    this.#fn = fn;
    this.#env = env;
    this.admission = new Admission(env);
  }

  /** Calls the function, and tells whether it returned rather than threw. Either way, the run ends later. */
  start(run: Run, self: unknown, args: Args): boolean {
    this.#env.stats.runs++;
    this.#beginReport(run, args);
    if (this.#env.settings.abortable) args = [...args, run.createSignal()];
    this.#watch(run);
    try {
      // A recursive function repeats this stack frame at each level. To allow deep recursion, the frame has no locals.
      this.#follow(run, this.#fnFor(run).apply(self, args as unknown[]));
      return true;
    } catch (error) {
      this.#follow(run, Promise.reject(error));
      return false;
    }
  }

  /** Takes a run's outcome from a value or promise that was given to `set`. */
  adopt(run: Run, given: unknown): void {
    this.#env.monitor?.onSet(run.call.key);
    if (!hasMethods(given, 'then')) return this.#end(run, { kind: 'value', value: given });
    this.#watch(run);
    this.#follow(run, given);
  }

  /**
   * Adds a caller to a run, and returns the caller's promise. With `takesStandIn`, the caller gets the old value if the
   * run fails.
   */
  join(run: Run, signal: AbortSignal | undefined, takesStandIn = false, late?: LateCall): Promise<unknown> {
    const { member } = this.#env;
    if (late) late.read = member?.readLate(run.entry, late);
    else member?.read(run.entry);
    if (!signal && !takesStandIn && !late) return run.callers.joinToTheEnd();
    return run.callers.join(signal, takesStandIn, (error) => this.#end(run, { kind: 'deserted', error }), late);
  }

  /** Ends the run if workerd turns out to have dropped it. Call this before a caller joins the run. */
  endIfDropped(run: Run): void {
    void run.endIfDropped(run.callers.promise, (error) => this.#end(run, { kind: 'dropped', error }));
  }

  /** Ends the runs for an entry that are past their `timeout`, where a host has dropped the timer. Tells if any were. */
  endTimedOut({ runs }: AsyncEntry): boolean {
    if (!runs) return false;
    const late = runs.pending.filter((run) => run.isTimedOut);
    for (const run of late) this.#timeOut(run);
    return late.length > 0;
  }

  /** The newest pending run for an entry's key, unless that run is overdue. */
  liveRunOf(entry: AsyncEntry): Run | undefined {
    const run = newestRunOf(entry);
    return run?.isOverdue ? undefined : run;
  }

  #beginReport(run: Run, args: Args): void {
    const noted = this.#env.entries.takeCause(run.call.key);
    if (areRunsHeard()) run.report = new RunReport(nameOf(this.#fn), args, causeOf(run, noted));
  }

  /** Why an ended run left no usable entry in the cache, or `undefined` if the entry was kept. */
  #whyNotKept(run: Run): string | undefined {
    if (run.tracked?.wasOvertaken?.()) return INVALIDATED;
    const isKept = this.reportingErrors(run, () => this.#env.entries.holds(run.call.key, run.entry));
    return isKept ? undefined : 'the cache did not keep it';
  }

  /** The function to call for a run. In a group, it is wrapped so that the group records what the run reads. */
  #fnFor(run: Run): Callable {
    const { tracked } = run;
    const fn = this.#env.monitor?.fnFor(run) ?? this.#fn;
    if (!tracked) return fn;
    return function (...args) {
      return tracked.follow(() => fn.apply(this, args));
    };
  }

  #follow(run: Run, result: unknown): void {
    Promise.resolve(result).then(
      (value) => this.#end(run, { kind: 'value', value }),
      (error: unknown) => this.#end(run, { kind: 'failure', error }),
    );
  }

  #watch(run: Run): void {
    const { timeout, waitUntil } = this.#env.settings;
    if (waitUntil) this.reportingErrors(run, () => run.keepAlive(waitUntil));
    if (timeout !== undefined) run.setTimeout(timeout, () => this.#timeOut(run));
  }

  #timeOut(run: Run): void {
    const error = timeoutError(`The call to ${nameOf(this.#fn)}`, this.#env.settings.timeout!);
    this.#end(run, { kind: 'timeout', error });
  }

  /**
   * Every run ends here. First the cache is updated, then the callers get the outcome, and last the function's signal
   * is aborted if the run was cut short.
   */
  #end(run: Run, outcome: Outcome): void {
    if (run.hasEnded) {
      if (outcome.kind === 'failure' && !run.isOwnAbort(outcome.error)) this.#report(run, outcome.error);
      if (outcome.kind === 'value') this.#closeSourcesIn(outcome.value, run);
      return;
    }
    run.end(outcome.kind === 'dropped' ? 'dropped' : 'ended');
    if (run.purpose !== 'set') this.#env.stats.runTime += this.#timeTakenBy(run, outcome);
    if (outcome.kind === 'value') this.#succeed(run, outcome.value);
    else if (outcome.kind === 'deserted' || outcome.kind === 'dropped') this.#abandon(run, outcome.error);
    else this.#fail(run, outcome.error, outcome.kind === 'failure');
    const notKept = run.report && this.#whyNotKept(run);
    run.leave();
    this.#env.monitor?.onEnd(run, outcome);
    if (outcome.kind !== 'value' && outcome.kind !== 'failure') run.abort(outcome.error);
    run.report?.end(notKept);
  }

  /**
   * The time to add to `runTime`. A dropped run counts as 0, because only the next call ends it, perhaps hours later.
   */
  #timeTakenBy(run: Run, { kind }: Outcome): number {
    if (kind === 'dropped') return 0;
    return kind === 'timeout' ? this.#env.settings.timeout! : this.#env.stopwatch.quickNow() - run.startedAt;
  }

  #succeed(run: Run, value: unknown): void {
    let result;
    try {
      result = this.admission.admitValue(run, value);
    } catch (error) {
      this.#fail(run, error, false);
      return this.#closeSourcesIn(value, run);
    }
    run.callers.resolve(result);
    if (run.purpose === 'revalidation' && !run.isStored) this.#closeSourcesIn(value, run);
  }

  /**
   * Closes the sources, such as streams, in a value that is not stored and may reach no caller. A source stays open if
   * an entry or a reader still uses it.
   */
  #closeSourcesIn(value: unknown, { call }: Run): void {
    void copyUnused({ copier: this.#env.entries.calls, key: call.key, value, isPromised: true });
  }

  #fail(run: Run, error: unknown, isRejection: boolean): void {
    run.report?.fail(error);
    const standIn = this.reportingErrors(run, () => this.admission.admitFailure(run, isRejection));
    const { isSeen, stoodIn } = run.callers.reject(error, standIn);
    if (run.purpose !== 'set') this.#env.stats.failures++;
    this.#env.stats.stale += stoodIn;
    if (!isSeen) this.#report(run, error);
  }

  #abandon(run: Run, reason: unknown): void {
    run.report?.fail(reason);
    this.reportingErrors(run, () => this.admission.discard(run, 'deleted'));
    // No caller is left, but `peek` or `onEvict` may have given out the entry's promise.
    run.callers.reject(reason);
  }

  /** A user's callbacks, such as the cache's, must not keep a caller from hearing the outcome. */
  reportingErrors<T>(run: Run, update: () => T): T | undefined {
    try {
      return update();
    } catch (error) {
      this.#report(run, error);
    }
  }

  #report(run: Run, error: unknown): void {
    this.#env.freshness.report(error, run.call.args);
  }
}
