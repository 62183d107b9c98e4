import { ANYONE, clockOf, hasFailed, hasMethods, type Args, type Call, type Callable } from '@memokit/core';
import { Admission } from './admission';
import { keepAlive, patienceBeside } from './background';
import { Callers } from './callers';
import type { Environment } from './environment';
import { newestRunOf, Run, type AsyncEntry } from './run';
import { startTimeout, timeoutError } from './timeout';

interface RunOptions {
  /** The entry that the run is a refresh of. */
  readonly replacing?: AsyncEntry;
  /** Nobody waits for it. */
  readonly isBackground?: boolean;
  /** Its outcome comes from `set`. */
  readonly isGiven?: boolean;
}

/** The ways in which a run ends. It is `deserted` when its last caller has left. */
type Outcome =
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'failure' | 'timeout' | 'deserted'; readonly error: unknown };

/** Starts runs, and sees each to one end. */
export class Runner {
  readonly #admission: Admission;
  readonly #clock = clockOf();

  constructor(
    private readonly fn: Callable,
    private readonly env: Environment,
  ) {
    this.#admission = new Admission(env);
  }

  /** A run that is yet to be started. In a group, this throws for a cycle. */
  create(call: Call, self: unknown, { replacing, isBackground = false, isGiven = false }: RunOptions = {}): Run {
    const { entries, member } = this.env;
    const callers = new Callers();
    const owner = isGiven ? ANYONE : entries.calls.ownerFor(self);
    const entry: AsyncEntry = { value: callers.promise, owner, settlement: [], resolved: undefined, runs: undefined };
    member?.begin(entry, { self, key: call.key, isDetached: isBackground || isGiven });
    const run = new Run(call, entry, callers, entries.log, replacing);
    run.isGiven = isGiven;
    callers.isPinned = isBackground || isGiven;
    run.startedAt = this.#clock.quickNow();
    if (isBackground && this.env.settings.timeout === undefined) {
      run.overdueAt = run.startedAt + patienceBeside(run.ofKey.pending.length - 1);
    }
    return run;
  }

  /** Calls the function, and tells whether it returned rather than threw. Either way, the run ends later. */
  start(run: Run, self: unknown, args: Args): boolean {
    this.env.stats.runs++;
    if (this.env.settings.abortable) args = [...args, (run.controller = new AbortController()).signal];
    this.#watch(run);
    try {
      // This frame limits the depth of a recursion, so it has no locals.
      this.#follow(run, this.#fnFor(run).apply(self, args as unknown[]));
      return true;
    } catch (error) {
      this.#follow(run, Promise.reject(error));
      return false;
    }
  }

  /** Takes a run's outcome from a value or promise that was given to `set`. */
  adopt(run: Run, given: unknown): void {
    if (!hasMethods(given, 'then')) return this.#end(run, { kind: 'value', value: given });
    this.#watch(run);
    this.#follow(run, given);
  }

  /** Gives a caller's promise. One who `takesStandIn` gets the old value if the run fails. */
  join(run: Run, signal: AbortSignal | undefined, takesStandIn = false): Promise<unknown> {
    this.env.member?.read(run.entry);
    if (!signal && !takesStandIn) return run.callers.joinToTheEnd();
    return run.callers.join(signal, takesStandIn, (error) => this.#end(run, { kind: 'deserted', error }));
  }

  /** For a caller on workerd, which rejects those who wait for a promise of a request that has ended. */
  endIfDropped(run: Run): void {
    run.callers.promise.catch((error: unknown) => {
      if (run.hasEnded) return;
      run.isDropped = true;
      this.#end(run, { kind: 'deserted', error });
    });
  }

  /** Ends the runs for an entry that are past their `timeout`, where a host has dropped the timer. Tells if any were. */
  endTimedOut({ runs }: AsyncEntry): boolean {
    const { timeout } = this.env.settings;
    if (!runs || timeout === undefined) return false;
    const time = this.#clock.now();
    const late = runs.pending.filter((run) => time - run.startedAt >= timeout);
    for (const run of late) this.#timeOut(run, timeout);
    return late.length > 0;
  }

  /** The run for an entry's key that is worth waiting for. */
  liveRunOf(entry: AsyncEntry): Run | undefined {
    const run = newestRunOf(entry);
    return run && (run.overdueAt === Infinity || this.#clock.now() < run.overdueAt) ? run : undefined;
  }

  /** The function, which in a group is followed as a part of the run. */
  #fnFor({ entry }: Run): Callable {
    const { fn } = this;
    const { member } = this.env;
    if (!member) return fn;
    return function (...args) {
      return member.run(entry, () => fn.apply(this, args));
    };
  }

  #follow(run: Run, result: unknown): void {
    Promise.resolve(result).then(
      (value) => this.#end(run, { kind: 'value', value }),
      (error: unknown) => this.#end(run, { kind: 'failure', error }),
    );
  }

  #watch(run: Run): void {
    const { timeout, waitUntil } = this.env.settings;
    if (waitUntil) run.onEnded = keepAlive(waitUntil, (error) => this.#report(run, error));
    if (timeout !== undefined) run.stopTimer = startTimeout(timeout, () => this.#timeOut(run, timeout));
  }

  #timeOut(run: Run, timeout: number): void {
    if (!run.hasEnded) this.#end(run, { kind: 'timeout', error: timeoutError('The call', timeout) });
  }

  /** Every run ends here: first the cache hears, then the callers, and last the function, through its signal. */
  #end(run: Run, outcome: Outcome): void {
    if (run.hasEnded) {
      if (outcome.kind === 'failure' && !isOwnAbort(run, outcome.error)) this.#report(run, outcome.error);
      return;
    }
    run.hasEnded = true;
    run.stopTimer?.();
    run.onEnded?.();
    if (!run.isGiven) this.env.stats.runTime += this.#timeTakenBy(run, outcome);
    if (outcome.kind === 'value') this.#succeed(run, outcome.value);
    else if (outcome.kind === 'deserted') this.#abandon(run, outcome.error);
    else this.#fail(run, outcome.error, outcome.kind === 'failure');
    run.leave();
    this.env.member?.end(run.entry, hasFailed(run.entry));
    if (outcome.kind === 'timeout' || outcome.kind === 'deserted') run.controller?.abort(outcome.error);
  }

  /** A dropped run is ended only by the next call, which may come hours later. */
  #timeTakenBy(run: Run, { kind }: Outcome): number {
    if (run.isDropped) return 0;
    return kind === 'timeout' ? this.env.settings.timeout! : this.#clock.quickNow() - run.startedAt;
  }

  #succeed(run: Run, value: unknown): void {
    let result;
    try {
      result = this.#admission.admitValue(run, value);
    } catch (error) {
      return this.#fail(run, error, false);
    }
    run.callers.resolve(result);
  }

  #fail(run: Run, error: unknown, mayBeKept: boolean): void {
    const standIn = this.reportingErrors(run, () => this.#admission.admitFailure(run, mayBeKept));
    const { isSeen, stoodIn } = run.callers.reject(error, standIn);
    if (!run.isGiven) this.env.stats.failures++;
    this.env.stats.stale += stoodIn;
    if (!isSeen) this.#report(run, error);
  }

  #abandon(run: Run, reason: unknown): void {
    this.reportingErrors(run, () => this.#admission.discard(run, 'deleted'));
    // No caller is left, but `peek` or `onEvict` may have given out the entry's promise.
    run.callers.reject(reason);
  }

  /** The cache's callbacks must not keep a caller from hearing the outcome. */
  reportingErrors<T>(run: Run, update: () => T): T | undefined {
    try {
      return update();
    } catch (error) {
      this.#report(run, error);
    }
  }

  #report(run: Run, error: unknown): void {
    this.env.freshness.report(error, run.call.args);
  }
}

/** Whether the function has only passed on the signal that it was given. */
function isOwnAbort({ controller }: Run, error: unknown): boolean {
  if (!controller?.signal.aborted) return false;
  return error === controller.signal.reason || (error as Error | undefined)?.name === 'AbortError';
}
