// The steps of a call: read the entry, decide, and act on the verdict.
import { areRunsHeard, RunReport } from '@memokit/core';
import type { Found } from '../entry/reading';
import type { PersistentStats } from '../types';
import type { Answer } from './answer';
import { compute, revalidate } from './computing';
import type { Environment } from './environment';
import { callFunction } from './function-call';
import { join } from './joining';
import { isChangedArgument, type LocatedCall } from './located-call';
import type { PersistedRun } from './persisted-run';
import { NOT_ENCODED } from './reporting';
import { readEntry, serve, standInFor } from './serving';
import { countCall } from './stats';
import { decide, type Finding } from './verdict';

/** The calls of one persisted function. */
export class Calls {
  constructor(private readonly env: Environment) {}

  /** Answers one call. May throw as well as reject, for example on a cycle in a group. */
  call(located: LocatedCall): Promise<unknown> {
    const { memory, runs, settings } = this.env;
    const { stats } = settings;
    // A caller in a group must learn what the entry depends on, and `memory` does not keep that.
    const held = located.caller ? undefined : memory?.get(located);
    if (held) {
      stats.hits++;
      stats.memoryHits++;
      return Promise.resolve(this.#copyOf(held.value));
    }
    const run = runs.gathering(located) ?? runs.start(located, 'call', this.#answer);
    return this.#resultOf(located, run, stats);
  }

  async refresh(located: LocatedCall): Promise<unknown> {
    const run = this.env.runs.start(located, 'refresh', (run) => compute(this.env, run));
    return this.#resultOf(located, run);
  }

  /** For `clearAll`: forgets at once all that the function holds outside its store. */
  clear(): void {
    const { settings, runs, backoffs, memory } = this.env;
    settings.resets.count++;
    runs.clear();
    backoffs.clear();
    // Last, as its `onEvict` may throw.
    memory?.forget();
  }

  /** The work of a call's run. It decides again after its read, and after each joined run that was of no use. */
  readonly #answer = async (run: PersistedRun, found: Finding = 'unread'): Promise<Answer> => {
    const { env } = this;
    const { located } = run;
    const mayJoin = run.purpose === 'call';
    let tried: PersistedRun[] = [];
    for (;;) {
      const verdict = decide(env, { located, found, producing: env.runs.producing(located, tried), mayJoin });
      switch (verdict.kind) {
        case 'read':
          found = (await readEntry(env, run)) ?? (env.legacy && (await env.legacy.carryOver(env, run))) ?? 'none';
          tried = [];
          break;
        case 'serve':
          return serve(env, run, verdict.found);
        case 'serve and revalidate':
          void revalidate(env, run, verdict.outdated);
          return serve(env, run, verdict.found);
        case 'replace':
          return this.#replace(run, verdict.expired);
        case 'join': {
          const answer = await join(run, verdict.other);
          if (answer) return answer;
          tried.push(verdict.other);
          break;
        }
        case 'compute':
          return (await compute(env, run))!;
      }
    }
  };

  /** Gets a new result in place of an expired entry. Under `staleIfError`, serves the expired entry on a failure. */
  async #replace(run: PersistedRun, expired: Found): Promise<Answer> {
    const mayStandIn = () => this.env.settings.freshness.mayStandIn(expired.freshUntil, Date.now());
    expired.source?.cancel();
    run.beginReplacing(mayStandIn() ? 'stand-in' : 'outdated');
    try {
      return await this.#answer(run, 'none');
    } catch (error) {
      if (!mayStandIn()) throw error;
      return standInFor(this.env, run, error);
    }
  }

  /** Gives a call its share of a run's answer. A call is counted in `stats`, once it is known who answers it. */
  async #resultOf(located: LocatedCall, run: PersistedRun, stats?: PersistentStats): Promise<unknown> {
    let answer;
    try {
      run.trace?.readBy?.(located.caller);
      answer = await run.answer;
    } catch (error) {
      if (isChangedArgument(error) && run.located !== located) return this.call(located);
      if (stats) countCall(stats, undefined, run.hasComputedFor(located));
      throw error;
    }
    const share = answer!.take();
    if (stats && share.kind !== 'own run') {
      countCall(stats, answer, share.kind === 'own call' || run.hasComputedFor(located));
    }
    switch (share.kind) {
      case 'value':
        return this.#copyOf(share.result);
      case 'stream':
        return share.result;
      case 'own call':
        return this.#copyOf(await this.#callAlone(located));
      case 'own run':
        return this.#resultOf(located, this.env.runs.start(located, 'late call', this.#answer), stats);
    }
  }

  /** Calls the function for one caller, who cannot share a result that can be neither stored nor copied. */
  #callAlone(located: LocatedCall): Promise<unknown> {
    const report = areRunsHeard() ? new RunReport(this.env.settings.names[2], located.args) : undefined;
    return callFunction(this.env, located, report).finally(() => report?.end(NOT_ENCODED));
  }

  #copyOf(value: unknown): unknown {
    const { copy } = this.env.settings;
    return copy ? copy(value) : value;
  }
}
