import type { Verdict } from '@memokit/async';
import type { Callable } from '@memokit/core';
import type { Legacy } from '../entry/legacy';
import type { Found } from '../entry/reading';
import type { PersistentStats } from '../types';
import type { Answer } from './answer';
import { carryOver } from './carry-over';
import { Computing, type Environment } from './computing';
import { Replacing } from './replacing';
import { isChangedArgument, type LocatedCall } from './located-call';
import type { PersistedRun } from './persisted-run';
import type { Started } from './persisted-runs';
import { countCall } from './stats';

/** Waits for a run on behalf of a call, whose own run then depends on it. */
function waitFor({ run, answer }: Started, { caller }: LocatedCall): Started['answer'] {
  run.trace?.readBy(caller);
  return answer;
}

const hasRunFor = ({ run }: Started, located: LocatedCall) => run.hasRun && run.located === located;

function unlessChangedArgument(error: unknown): undefined {
  if (!isChangedArgument(error)) throw error;
}

/** Decides whether a call is served, joins a run or starts one. */
export class Calls {
  readonly #computing: Computing;
  readonly #replacing: Replacing;

  constructor(
    fn: Callable,
    private readonly env: Environment,
    private readonly legacy: Legacy | undefined,
  ) {
    this.#computing = new Computing(fn, env);
    this.#replacing = new Replacing(this.#computing, env);
  }

  async call(located: LocatedCall): Promise<unknown> {
    const { memory, runs, settings } = this.env;
    const { stats } = settings;
    // Only the store can tell a member what an entry depends on.
    const held = located.caller ? undefined : memory?.get(located);
    if (held) {
      stats.hits++;
      stats.memoryHits++;
      return this.#copyOf(held.value);
    }
    // A read that has begun may have missed an invalidation that this caller knows of, so only the next is shared.
    const load =
      runs.find(located, (run) => run.state === 'new') ?? runs.start(located, 'call', (run) => this.#load(run, true));
    return this.#resultOf(located, load, stats);
  }

  async refresh(located: LocatedCall): Promise<unknown> {
    const refresh = this.env.runs.start(located, 'refresh', (run) => this.#replacing.replace(run));
    return this.#resultOf(located, refresh);
  }

  judge(located: LocatedCall, found: Found): Verdict {
    return this.#replacing.judge(located, found);
  }

  /** For `clearAll`: forgets at once all that the function holds outside its store. */
  clear(): void {
    const { settings, runs, memory } = this.env;
    settings.resets.count++;
    runs.clear();
    this.#replacing.forgetFailures();
    // Last, as its `onEvict` may throw.
    memory?.forget();
  }

  /** Gives a call its share of a run's answer. A call is counted in `stats`, once it is known who answers it. */
  async #resultOf(located: LocatedCall, started: Started, stats?: PersistentStats): Promise<unknown> {
    let answer;
    try {
      answer = await waitFor(started, located);
    } catch (error) {
      if (isChangedArgument(error) && started.run.located !== located) return this.call(located);
      if (stats) countCall(stats, undefined, hasRunFor(started, located));
      throw error;
    }
    const share = answer!.take();
    if (stats && share.kind !== 'own run') {
      countCall(stats, answer, share.kind === 'own call' || hasRunFor(started, located));
    }
    switch (share.kind) {
      case 'value':
        return this.#copyOf(share.result);
      case 'stream':
        return share.result;
      case 'own call':
        return this.#computing.callFunction(located).then((value) => this.#copyOf(value));
      case 'own run': {
        const load = this.env.runs.start(located, 'call', (run) => this.#load(run, false));
        return this.#resultOf(located, load, stats);
      }
    }
  }

  #copyOf(value: unknown): unknown {
    const { copy } = this.env.settings;
    return copy ? copy(value) : value;
  }

  async #load(run: PersistedRun, mayJoin: boolean): Promise<Answer> {
    const { located } = run;
    const { freshness, lockLease } = this.env.settings;
    // Until now the run is new, and the calls that were made together with its own have joined it.
    if (mayJoin) await undefined;
    // It has come too late for a stream, whose reader may take any time to get to the end.
    else run.lockWait = Math.min(run.lockWait, lockLease);
    run.beginReading();
    const producing = mayJoin && this.env.runs.find(located, (other) => other.isProducing && !other.replaces);
    const early = producing && (await this.#join(run, producing));
    if (early) return early;

    const found = (await this.#computing.read(run)) ?? (this.legacy && (await carryOver(run, this.legacy, this.env)));
    const verdict = found ? this.judge(located, found) : 'compute';
    if (verdict === 'revalidate') void this.#replacing.revalidate(run);
    if (verdict !== 'compute') return this.#computing.serve(run, found!);
    found?.source?.cancel();
    run.replaces = !!found;
    run.hasStandIn = !!found && freshness.mayStandIn(found.freshUntil, Date.now());
    try {
      return await this.#joinOrReplace(run, mayJoin);
    } catch (error) {
      if (!found || !freshness.mayStandIn(found.freshUntil, Date.now())) throw error;
      // Read again, as the old entry may have been invalidated meanwhile.
      run.beginReading();
      const old = await this.#computing.read(run);
      if (old && freshness.mayStandIn(old.freshUntil, Date.now())) {
        freshness.report(error, located.args);
        return { ...this.#computing.serve(run, old), failure: { error } };
      }
      old?.source?.cancel();
      // What the failed run had read is forgotten, so nothing may be kept that rests on its error.
      run.trace?.expireAt(-Infinity);
      throw error;
    }
  }

  async #joinOrReplace(run: PersistedRun, mayJoin: boolean): Promise<Answer> {
    const tried = new Set([run]);
    const isUntried = (other: PersistedRun) => mayJoin && other.isProducing && !other.isOverdue && !tried.has(other);
    for (let other; (other = this.env.runs.find(run.located, isUntried)); tried.add(other.run)) {
      const answer = await this.#join(run, other);
      if (answer) return answer;
    }
    return (await this.#replacing.replace(run))!;
  }

  /** What another run computes, unless that began before an invalidation. What it reads may be as old, and is no use. */
  async #join(joiner: PersistedRun, { run, answer }: Started): Promise<Answer | undefined> {
    const { trace } = joiner;
    if (run.isOutOfDate) await run.stepAside();
    if (!run.isProducing) return;
    joiner.arrive();
    // Before any wait: a run that ends without a reader forgets what it has read.
    trace?.join(run.trace!);
    if (!(await run.isCurrent())) return;
    // A run ends before it fails. Any other rejection is workerd's, for a run that was dropped with its request.
    const isDropped = await answer.then(
      () => false,
      () => run.state !== 'ended',
    );
    if (isDropped) return void run.abandon();
    if (trace && !(await run.trace!.holdsFor(trace))) return void (await run.stepAside());
    const joined = await answer.catch(unlessChangedArgument);
    if (joined?.failure) throw joined.failure.error;
    return joined?.origin === 'function' ? { origin: joined.origin, take: joined.take } : undefined;
  }
}
