import { aListOfTexts, check, type Call, type Outcome } from '@memokit/core';
import { isCovered, isInDoubt } from './doubts';
import { backOff, type Freshness } from './freshness';
import type { Result } from './result';
import type { Shelf } from './shelf';
import type { AsyncSettings } from './types';

export type Landing = ReturnType<typeof createLanding>;

/** What the cache makes of a computation that has ended. It runs before any caller hears. */
export function createLanding(
  settings: AsyncSettings,
  freshness: Freshness,
  shelf: Shelf,
  now: () => number,
  store: (entry: Call) => void,
) {
  const { ledger } = shelf;
  const expiryOf = (result: Result) => result.freshUntil + (result.hasFailed ? 0 : freshness.grace);

  /** Whether a result is, or may become, its entry: that has not been removed, and has nothing newer. */
  const isWanted = ({ line, order }: Result) => order >= line.current.order && !!shelf.entryOf(line.current);

  function put(result: Result): void {
    store({ ...result.work!.call, value: result });
  }

  function keep(result: Result, life: number, outcome: Outcome): void {
    if (result.line.current !== result) put(result);
    result.expireAt(life === Infinity ? life : now() + life);
    result.line.backoff = undefined;
    result.work!.settle!(outcome);
    if (shelf.entryOf(result)) ledger.add(result, expiryOf(result));
  }

  /** Gives up a result. If it was the entry, a newer computation takes its place. */
  function drop(result: Result, reason: 'rejected' | 'deleted'): void {
    const { current, pending } = result.line;
    if (current !== result) {
      // The sweep passes over an entry that is being refreshed.
      if (current.ticket) ledger.add(current, expiryOf(current));
    } else if (pending && pending !== result && shelf.entryOf(result)) put(pending);
    else shelf.remove(result, reason);
  }

  return {
    drop,

    sweep(): void {
      for (const result of ledger.takeDue(now)) if (!result.line.pending) shelf.remove(result, 'expired');
    },

    succeed(result: Result, value: unknown): void {
      const { call, since } = result.work!;
      if (!isWanted(result)) return drop(result, 'deleted');
      const life = freshness.admit(value, call.args);
      if (life === undefined) {
        // An older value must not outlast a newer one.
        if (result.line.current !== result) shelf.remove(result.line.current, 'replaced');
        return drop(result, 'deleted');
      }
      const tags = settings.tags ? settings.tags(value as never, [...call.args] as never) : [];
      check('tags()', tags, aListOfTexts);
      // The callbacks may have used the controls.
      if (isCovered(since, call.args, value, tags) || !isWanted(result)) return drop(result, 'deleted');
      result.value = value;
      if (tags.length > 0) result.tags = [...tags];
      keep(result, life, [value]);
    },

    /** Gives the old value that may stand in for the failure, if there is one. */
    fail(result: Result, mayBeKept: boolean): Promise<unknown> | undefined {
      const { line } = result;
      const { current } = line;
      const { maxAge = Infinity, cacheRejections } = settings;
      const time = now();
      const hasOldValue = current !== result && !current.work && !current.hasFailed && !!shelf.entryOf(current);
      result.hasFailed = true;
      if (hasOldValue && result.order > current.order) line.backoff = backOff(line.backoff, time);

      // A failure has no value for a `maxAge` function to judge, or for a doubt to be settled by.
      const isKept = mayBeKept && cacheRejections && typeof maxAge === 'number' && !isInDoubt(result.work!.since);
      if (isKept && !(hasOldValue && time < expiryOf(current)) && isWanted(result)) keep(result, maxAge, []);
      else drop(result, 'rejected');
      return hasOldValue && freshness.mayStandIn(current.freshUntil, time) ? current.promise : undefined;
    },
  };
}
