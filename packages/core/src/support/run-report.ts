// Tells the listeners of `onRun` about each run. Without a listener, no report is made.
import type { Args } from '../cache/cache';
import type { Cause, RunEvent, RunListener } from './run-event';
import { debugListeners } from './run-log';
import { shared } from './shared';

export const INVALIDATED = 'it was invalidated while it ran';

let own: Set<RunListener> | undefined;

export const runListeners = (): Set<RunListener> => (own ??= shared('runListeners.1', () => new Set(debugListeners())));

export const areRunsHeard = (): boolean => runListeners().size > 0;

/** Collects what is to be told of one run. It is made just before the function is called. */
export class RunReport {
  readonly #call: Cause & Pick<RunEvent, 'name' | 'args'>;
  readonly #startedAt = performance.now();
  #duration: number | undefined;
  #failure: { error: unknown } | undefined;
  #refusal: string | undefined;

  constructor(name: string, args: Args, cause: Cause = { reason: 'missing' }) {
    this.#call = { name, args: [...args], ...cause };
  }

  /** The function's work is done, and storing its result may take longer. */
  stopClock(): void {
    this.#duration = performance.now() - this.#startedAt;
  }

  fail(error: unknown): void {
    this.#failure = { error };
  }

  /** The result will not be kept. The first reason counts. */
  refuse(why: string): void {
    this.#refusal ??= why;
  }

  /** Calls the listeners. If the result was not kept, `otherwise` is the reason to use when `refuse` gave no reason. */
  end(otherwise?: string): void {
    const duration = this.#duration ?? performance.now() - this.#startedAt;
    const notStored = otherwise && this.#failure ? 'the run failed' : (this.#refusal ?? otherwise);
    const run = { ...this.#call, duration, ...this.#failure, ...(notStored && { notStored }) };
    // A listener's failure is no concern of the call, and must not end the process.
    for (const listener of Array.from(runListeners())) (async () => listener(run))().catch(() => {});
  }
}
