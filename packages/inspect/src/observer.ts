import { isObject, type Args, type CallSettings, type OpenCache } from '@memokit/core';
import { combine, type Fingerprints } from './fingerprint';
import { Trace, type Absence, type History } from './history';
import type { Cost } from './savings';
import { countDifferences, type Tally } from './tally';
import type { Misses } from './types';

export type Observer = ReturnType<typeof createObserver>;

/** Follows each key through hits, misses and removals, and counts the cause of each miss. */
export function createObserver(
  options: CallSettings,
  cache: OpenCache,
  history: History,
  tally: Tally,
  prints: Fingerprints,
) {
  const { identityOf, identitiesOf, structureOf } = prints;
  const ownerOf = (self: unknown) => (options.context === undefined ? identityOf(self) : undefined);
  const idOf = (key: Args) => combine(identitiesOf(key));

  /** Equal for keys that `stableKey` would give one entry, which it cannot do across requests. */
  const likenessOf = (key: Args, onOpaque = () => {}) =>
    combine([identityOf(cache.current?.()), ...key.map((part) => structureOf(part, onOpaque))]);

  function traceFor(key: Args): Trace {
    const id = idOf(key);
    return history.byId.get(id) ?? new Trace(id);
  }

  /** Why no LRU of any size would have hit, if there is such a reason. */
  function obstacleOf(trace: Trace, self: unknown): keyof Misses | undefined {
    if (trace.era < history.era) return 'invalidated';
    if (trace.gone && trace.gone !== 'expired') return trace.gone;
    if (trace.owner !== undefined && trace.owner !== ownerOf(self)) return 'anotherThis';
  }

  function reset(trace: Trace, owner: number | undefined): void {
    Object.assign(trace, { owner, gone: undefined, era: history.era, result: undefined, snapshot: undefined });
  }

  /** `turnedDown` has the keys of the entries that `equals` said no to. */
  function miss(self: unknown, args: Args, key: Args, turnedDown: Set<number> | undefined) {
    const parts = identitiesOf(key);
    const id = combine(parts);
    const onOpaque = () => void (tally.hasOpaqueArgument = true);
    let trace = history.byId.get(id);
    if (key.some((part) => typeof part === 'symbol')) onOpaque();
    const structure = key.some(isObject) ? likenessOf(key, onOpaque) : undefined;
    const twin = trace ? undefined : history.byStructure.get(structure!);
    // `equals` never saw the twin, whose entry had left. It is taken to be the same call.
    if (twin && options.equals && !options.key && !turnedDown?.has(twin.id)) history.rename((trace = twin), id);

    let cause: keyof Misses | undefined = twin ? 'newObject' : 'newArguments';
    if (trace && !turnedDown?.has(id)) {
      cause = obstacleOf(trace, self);
      if (!cause) history.countReuse(trace);
    } else if (twin) {
      countDifferences(tally.newObjects, parts, twin.parts!, options.key && 'key(...args)');
    }
    const own = trace ?? new Trace(id);
    const hadExpired = own.gone === 'expired';
    reset(own, ownerOf(self));

    /** Called once the result is stored: only then has a cache swept out the entry that had expired. */
    const end = (hasThrown: boolean): void => {
      const isExpired = hadExpired || own.gone === 'expired';
      if (own.gone === 'expired' || hasThrown) own.gone = hasThrown ? 'failed' : undefined;
      cause ??= isExpired ? 'expired' : 'evicted';
      tally.misses[cause] = (tally.misses[cause] ?? 0) + 1;
      tally.show(cause, args);
      // A call that throws takes no place in an LRU.
      if (hasThrown) return;
      own.parts = structure === undefined ? undefined : parts;
      history.setStructure(own, structure);
      history.use(own);
    };

    // After an expiry or an invalidation, another result is to be expected.
    const validTwin = twin && !twin.gone && twin.era === history.era ? twin : undefined;
    const compareResult = (value: unknown): void => {
      if (structure === undefined || options.key || tally.hasOpaqueArgument || tally.hasUnlikeResults) return;
      own.result = structureOf(value);
      if (validTwin?.result !== undefined && validTwin.result !== own.result) tally.hasUnlikeResults = true;
    };
    return { trace: own, end, compareResult, isNew: cause === 'newArguments' || cause === 'newObject' };
  }

  return {
    miss,
    idOf,
    likenessOf,

    /** `cost` is that of the run which answers, where that need not be the key's latest. */
    hit(key: Args, cost?: Cost): Trace {
      const trace = traceFor(key);
      tally.savings.countHit(cost ?? trace.cost);
      if (trace.slot >= 0) history.countReuse(trace);
      history.use(trace);
      return trace;
    },

    set(key: Args): void {
      const trace = traceFor(key);
      reset(trace, undefined);
      history.use(trace);
    },

    remove(key: Args, why: 'expired' | 'invalidated'): void {
      const trace = history.byId.get(idOf(key));
      if (trace) trace.gone = why;
    },

    /** A run begins that no call has missed for. Its key has an entry from now on, or still has one. */
    refresh(self: unknown, key: Args): Trace {
      const trace = traceFor(key);
      reset(trace, ownerOf(self));
      history.use(trace);
      return trace;
    },

    /** As `remove`, but a reason that is known already stays. */
    lose(key: Args, why: Absence): void {
      const trace = history.byId.get(idOf(key));
      if (trace) trace.gone ??= why;
    },

    clear: () => void history.era++,
  };
}
