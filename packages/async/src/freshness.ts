// When a value may be served. Nothing here knows where entries live, or which clock tells the time.
import {
  aDuration,
  aFunction,
  aLifetime,
  aSyncFunction,
  atOnce,
  lifetimeOf,
  type AnyFunction,
  type Args,
  type Lifetime,
  type Rules,
  type RunReport,
} from '@memokit/core';

/** How long a result may be served, in HTTP's words. */
export interface FreshnessOptions<A extends Args, V> {
  /**
   * Milliseconds for which a value is fresh, counted from when its promise resolves. With `0`, only calls in flight are
   * shared. Default: `Infinity`.
   */
  maxAge?: number | ((value: V, args: A) => number);
  /** Milliseconds past `maxAge` in which the old value is served while one refresh runs. Default: `0`. */
  staleWhileRevalidate?: number;
  /** Milliseconds past `maxAge` in which callers get the old value if the function fails. Default: `0`. */
  staleIfError?: number;
  /** Whether to keep a value. The waiting callers get the value either way. Default: every value is kept. */
  shouldCache?: (value: V, args: A) => boolean;
  /** Called with each failure that no caller sees, such as a failed background refresh. Default: none. */
  onError?: (error: unknown, args: A) => void;
  /**
   * For a serverless host that stops work when a request ends. Called for each run, with a promise that resolves when
   * the run ends and never rejects. Default: none.
   */
  waitUntil?: (promise: Promise<void>) => void;
}

export const freshnessRules: Rules = {
  maxAge: aLifetime,
  staleWhileRevalidate: aDuration,
  staleIfError: aDuration,
  shouldCache: aSyncFunction,
  onError: aFunction,
  waitUntil: aFunction,
};

/** What a call does about a stored value: serve it, serve it and refresh behind the caller, or wait for a new one. */
export type Verdict = 'serve' | 'revalidate' | 'compute';

/** Keeps a failing refresh from being retried in a hot loop. */
export interface Backoff {
  readonly failures: number;
  readonly retryAt: number;
}

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 30_000;

export function backOff(previous: Backoff | undefined, time: number): Backoff {
  const failures = previous?.failures ?? 0;
  return { failures: failures + 1, retryAt: time + Math.min(FIRST_PAUSE * 2 ** failures, LONGEST_PAUSE) };
}

/** `FreshnessOptions`, whatever the function. */
export interface FreshnessSettings {
  readonly maxAge?: Lifetime | undefined;
  readonly staleWhileRevalidate?: number | undefined;
  readonly staleIfError?: number | undefined;
  readonly shouldCache?: AnyFunction | undefined;
  readonly onError?: AnyFunction | undefined;
  readonly waitUntil?: AnyFunction | undefined;
}

export class Freshness {
  /** How long past `maxAge` a value is of any use. */
  readonly grace: number;
  readonly #maxAge: Lifetime;
  readonly #staleWhileRevalidate: number;
  readonly #staleIfError: number;
  readonly #shouldCache: AnyFunction | undefined;
  readonly #onError: AnyFunction | undefined;

  constructor(settings: FreshnessSettings) {
    this.#maxAge = settings.maxAge ?? Infinity;
    this.#staleWhileRevalidate = settings.staleWhileRevalidate ?? 0;
    this.#staleIfError = settings.staleIfError ?? 0;
    this.#shouldCache = settings.shouldCache;
    this.#onError = settings.onError;
    this.grace = Math.max(this.#staleWhileRevalidate, this.#staleIfError);
  }

  /** How long a new value is fresh, or `undefined` if it is not to be kept. */
  lifeOf(value: unknown, args: Args, report?: RunReport): number | undefined {
    const shouldCache = this.#shouldCache;
    if (shouldCache && !atOnce('shouldCache', shouldCache(value, [...args])))
      return void report?.refuse('shouldCache refused it');
    const life = lifetimeOf(this.#maxAge, value, args);
    return life + this.grace > 0 ? life : void report?.refuse('its maxAge is 0');
  }

  judge(freshUntil: number, time: number, backoff?: Backoff): Verdict {
    if (time < freshUntil) return 'serve';
    const isPaused = backoff !== undefined && time < backoff.retryAt;
    if (time < freshUntil + this.#staleWhileRevalidate) return isPaused ? 'serve' : 'revalidate';
    return isPaused && this.mayStandIn(freshUntil, time) ? 'serve' : 'compute';
  }

  mayStandIn(freshUntil: number, time: number): boolean {
    return this.#staleIfError > 0 && time < freshUntil + this.#staleIfError;
  }

  /** For a stale value that is served at `time`: the end of the period that allows it. */
  staleUntil(freshUntil: number, time: number): number {
    const revalidatedUntil = freshUntil + this.#staleWhileRevalidate;
    return time < revalidatedUntil ? revalidatedUntil : freshUntil + this.#staleIfError;
  }

  /**
   * Calls `onError`. If `onError` itself fails, the error is ignored: nobody could handle it, and it must not end the
   * process.
   */
  report(error: unknown, args: Args): void {
    const onError = this.#onError;
    if (onError) (async () => onError(error, [...args]))().catch(() => {});
  }
}
