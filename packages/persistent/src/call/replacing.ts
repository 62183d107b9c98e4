import { backOff, type Backoff, type Verdict } from '@memokit/async';
import type { Found } from '../entry/reading';
import { sourceOf } from '../streams/results';
import type { Answer } from './answer';
import type { Computing, Environment } from './computing';
import type { LocatedCall } from './located-call';
import type { PersistedRun } from './persisted-run';

const MAX_BACKOFFS = 10_000;

/** When an entry is replaced, before its callers or behind them, and how long to pause after a failure. */
export class Replacing {
  readonly #backoffs = new Map<string, Backoff>();

  constructor(
    private readonly computing: Computing,
    private readonly env: Environment,
  ) {}

  judge({ digest }: LocatedCall, found: Found): Verdict {
    return this.env.settings.freshness.judge(found.freshUntil, Date.now(), this.#backoffs.get(digest));
  }

  /** Computes, and keeps count of the failures to replace an entry. */
  async replace(run: PersistedRun): Promise<Answer | undefined> {
    try {
      const answer = await this.computing.compute(run);
      if (answer && !answer.isLive) this.#backoffs.delete(run.located.digest);
      return answer;
    } catch (error) {
      if (run.replaces && !run.isLeftOver) this.#noteFailure(run.located);
      throw error;
    }
  }

  async revalidate({ located, cohort }: PersistedRun): Promise<void> {
    const { runs, settings } = this.env;
    const other = runs.find(located, (run) => run.isProducing && !run.isOverdue);
    if (other && !other.run.isOutOfDate) return;
    let source;
    try {
      // It is out of the way at once, and its lock is free by the next call.
      if (other) void other.run.stepAside();
      const answer = await runs.start(located, 'revalidation', (run) => this.replace(run), cohort).answer;
      const share = answer?.take();
      source = share?.kind === 'stream' ? sourceOf(share.result, settings.host.streams) : undefined;
      if (!source || !answer?.isLive) return source?.cancel();
      // A stream is stored only as it is read.
      while (await source.next());
      this.#backoffs.delete(located.digest);
    } catch (error) {
      if (source) this.#noteFailure(located);
      settings.freshness.report(error, located.args);
    }
  }

  forgetFailures(): void {
    this.#backoffs.clear();
  }

  #noteFailure({ digest }: LocatedCall): void {
    const backoffs = this.#backoffs;
    backoffs.set(digest, backOff(backoffs.get(digest), Date.now()));
    if (backoffs.size > MAX_BACKOFFS) backoffs.delete(backoffs.keys().next().value!);
  }
}
