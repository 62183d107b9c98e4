import type { Callable } from '@memokit/core';
import type { Doubts } from './doubts';
import { Flight } from './flight';
import type { Freshness } from './freshness';
import type { Landing } from './landing';
import { Result, type Line, type Work } from './result';
import { startTimeout } from './timeout';
import type { AsyncSettings, Stats } from './types';

/** Starts computations, and sees each to one end: a value, a failure, a timeout, or its last caller leaving. */
export function createRunner(
  settings: AsyncSettings,
  freshness: Freshness,
  landing: Landing,
  doubts: Doubts,
  stats: Stats,
) {
  const { timeout, abortable } = settings;
  let started = 0;

  /** A result that is yet to be computed, and the two ways to end it. */
  function prepare(call: Work['call'], line?: Line) {
    const controller = abortable ? new AbortController() : undefined;
    const flight = new Flight(desert);
    const result = new Result(flight.promise, started++, line);
    result.work = { flight, call, since: doubts.latest };
    result.line.pending = result;
    let stopTimer: (() => void) | undefined;
    let hasEnded = false;

    /** Takes the result out of its callers' reach. False if it has ended before. */
    function end(): boolean {
      if (hasEnded) return false;
      stopTimer?.();
      if (result.line.pending === result) result.line.pending = undefined;
      return (hasEnded = true);
    }

    /** The cache's callbacks must not keep a caller from hearing the outcome. */
    function guarded<T>(update: () => T): T | undefined {
      try {
        return update();
      } catch (error) {
        freshness.report(error, call.args);
      } finally {
        result.work = undefined;
      }
    }

    function announceFailure(error: unknown, mayBeKept: boolean): void {
      const { isSeen, stoodIn } = flight.fail(
        error,
        guarded(() => landing.fail(result, mayBeKept)),
      );
      stats.failures++;
      stats.stale += stoodIn;
      if (!isSeen) freshness.report(error, call.args);
    }

    function succeed(value: unknown): void {
      if (!end()) return;
      try {
        landing.succeed(result, value);
      } catch (error) {
        return announceFailure(error, false);
      }
      result.work = undefined;
      flight.succeed(value);
    }

    function fail(error: unknown): void {
      const isOurAbort =
        controller?.signal.aborted &&
        (error === controller.signal.reason || (error as Error | undefined)?.name === 'AbortError');
      if (end()) announceFailure(error, true);
      else if (!isOurAbort) freshness.report(error, call.args);
    }

    function desert(reason: unknown): void {
      if (!end()) return;
      guarded(() => landing.drop(result, 'deleted'));
      controller!.abort(reason);
    }

    function run(fn: Callable, isBackground: boolean): boolean {
      stats.runs++;
      flight.isPinned = isBackground;
      if (timeout !== undefined) {
        const onTimeout = (error: Error) => {
          if (end()) announceFailure(error, false);
          controller?.abort(error);
        };
        stopTimer = startTimeout(timeout, 'The call', onTimeout);
      }
      try {
        const args = controller ? [...call.args, controller.signal] : (call.args as unknown[]);
        Promise.resolve(fn.apply(call.owner, args)).then(succeed, fail);
        return true;
      } catch (error) {
        Promise.reject(error).catch(fail);
        return false;
      }
    }

    return { result, flight, run, succeed, fail };
  }

  return prepare;
}
