import { ANYONE, createClock, type Args, type Callable, type KernelParts, type Stored } from '@memokit/core';
import { Doubts, isInDoubt } from './doubts';
import { createFreshness } from './freshness';
import { createLanding } from './landing';
import { listOf, type Result } from './result';
import { createRunner } from './runner';
import type { Shelf } from './shelf';
import type { AsyncSettings, Stats } from './types';

export type AsyncKernel = ReturnType<typeof createAsyncKernel>;

/** Takes the kernel's place under the engine: decides whether a call is served, joins a computation or starts one. */
export function createAsyncKernel(
  settings: AsyncSettings,
  shelf: Shelf,
  [fn, , serves, store, log, find, keyOf]: KernelParts,
) {
  const { abortable } = settings;
  const { now, read } = createClock(settings.now);
  const stats: Stats = { hits: 0, misses: 0, stale: 0, runs: 0, failures: 0 };
  const freshness = createFreshness(settings);
  const doubts = new Doubts();
  const landing = createLanding(settings, freshness, shelf, now, (entry) => store(entry, log.latest));
  const prepare = createRunner(settings, freshness, landing, doubts, stats);

  /** Takes the caller's signal off the end of `args`. */
  const takeSignal = (args: unknown[]) =>
    abortable && args[args.length - 1] instanceof AbortSignal ? (args.pop() as AbortSignal) : undefined;

  const liveResult = (entry: Stored | undefined) => {
    const result = entry?.value as Result | undefined;
    return result?.isRevoked ? undefined : result;
  };

  /** Starts the computation for a new entry. */
  function begin(self: unknown, args: Args, key: Args, signal: AbortSignal | undefined): Promise<unknown> {
    landing.sweep();
    const since = log.latest;
    const { result, flight, run } = prepare({ owner: self, key, args });
    if (run(fn, false)) {
      try {
        store({ value: result, owner: self, key, args }, since);
      } catch (error) {
        freshness.report(error, args);
      }
    }
    return flight.join(signal, false);
  }

  /** Starts a computation that will take the place of `result`. */
  function renew(result: Result, self: unknown, args: Args, key: Args, isBackground = false) {
    // `equals` may match an entry to other arguments than its own, and the callers of those will join this.
    const subject = settings.equals
      ? { owner: self, key: listOf(result.key)!, args: listOf(result.args)! }
      : { owner: self, key, args };
    const { flight, run } = prepare(subject, result.line);
    run(fn, isBackground);
    return flight;
  }

  /** Answers a call whose entry is pending or past its `maxAge`. */
  function answer(result: Result, self: unknown, args: Args, key: Args, signal: AbortSignal | undefined) {
    const { line } = result;
    const time = now();
    const hasValue = !result.work && !result.hasFailed;
    const verdict = hasValue ? freshness.judge(result.freshUntil, time, line.backoff) : 'compute';
    if (verdict !== 'compute') {
      stats.hits++;
      stats.stale++;
      if (verdict === 'revalidate' && !line.pending) renew(result, self, args, key, true);
      return result.promise;
    }

    const takesStandIn = hasValue && freshness.mayStandIn(result.freshUntil, time);
    const work = (line.pending ?? result).work;
    const isOwn = work?.call.owner === self || work?.call.owner === ANYONE || settings.context !== undefined;
    if (work && isOwn && !isInDoubt(work.since)) {
      stats.hits++;
      return work.flight.join(signal, takesStandIn);
    }
    stats.misses++;
    if (work || takesStandIn) return renew(result, self, args, key).join(signal, takesStandIn);
    shelf.remove(result, 'expired');
    return begin(self, args, key, signal);
  }

  const isFresh = (result: Result) => result.work === undefined && (result.isAgeless || read() < result.freshUntil);

  function call(this: unknown, ...args: unknown[]): Promise<unknown> {
    try {
      const signal = takeSignal(args);
      signal?.throwIfAborted();
      const key = keyOf!(this, args);
      const result = liveResult(find!(this, args, key));
      if (!result) {
        stats.misses++;
        return begin(this, args, key, signal);
      }
      if (!isFresh(result)) return answer(result, this, args, key, signal);
      stats.hits++;
      return result.promise;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  function servesFresh(held: unknown, self: unknown): boolean {
    const result = held as Result;
    if (!((result.owner === self || serves(result.owner, self)) && isFresh(result))) return false;
    stats.hits++;
    return true;
  }

  function createMemoized(): Callable {
    const direct = settings.key || settings.equals ? undefined : shelf.hitPath?.(call, servesFresh);
    if (!direct || !abortable) return direct ?? call;
    return function (...args) {
      return (args[args.length - 1] instanceof AbortSignal ? call : direct).apply(this, args);
    };
  }

  function refresh(self: unknown, args: Args, signal: AbortSignal | undefined): Promise<unknown> {
    signal?.throwIfAborted();
    const key = keyOf!(self, args);
    const result = liveResult(find!(self, args, key));
    return result ? renew(result, self, args, key).join(signal, false) : begin(self, args, key, signal);
  }

  /** Whether a call would get this result without starting to wait for another. */
  const isServed = (result: Result) =>
    !result.isRevoked &&
    (result.work
      ? !isInDoubt(result.work.since)
      : isFresh(result) ||
        (!result.hasFailed && freshness.judge(result.freshUntil, now(), result.line.backoff) !== 'compute'));

  return {
    memoized: createMemoized(),
    refresh,
    takeSignal,
    isServed,
    prepare,
    sweep: landing.sweep,
    doubts,
    stats,
  };
}
