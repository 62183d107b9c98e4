import { growCache, shrinkCache } from './cache-advice';
import { copyMutated, copySingleUse } from './copy-advice';
import { mendFailures } from './failure-advice';
import { byStructure, dropSurplus, raiseMaxArgs } from './key-advice';
import { isSingleUse } from './result-kinds';
import { NOTABLE, type Facts, type Adviser, type Situation } from './adviser';
import { mayReadThis } from './signature';
import type { Advice } from './types';
import { duration, percent } from './words';

const MIN_CALLS = 20;

const positions = (counts: Record<string, number>) => Object.keys(counts).sort().join(' and ');

/** Wrong answers come first, then misses that can be mended, then cost. */
const advisers: Adviser[] = [
  ({ verification: { impure }, async }) =>
    impure > 0 && {
      kind: 'remove',
      text: `Do not memoize this: the function is impure, and gave other results for the same arguments. If it reads a source that changes, and older results will do, ${async ? 'set maxAge' : 'use a ttlCache'}.`,
    },
  raiseMaxArgs,
  ({ verification, mutations }, situation) =>
    verification.mutatedArgument > 0 &&
    byStructure(`${positions(mutations)} was mutated between calls, so hits were out of date.`, situation),
  ({ verification }, situation) =>
    verification.confusedCalls > 0 && byStructure('Your key or equals mixes up calls whose results differ.', situation),
  copyMutated,
  copySingleUse,
  ({ calls }) => calls < MIN_CALLS && { kind: 'wait', text: `Too few calls to tell: make at least ${MIN_CALLS}.` },
  dropSurplus,
  ({ misses, calls, newObjects }, situation) => {
    if (misses.newObject < NOTABLE * calls) return false;
    const problem = `${positions(newObjects)} was a new object like an earlier one in ${percent(misses.newObject / calls)} of calls.`;
    // A key may hold more than the arguments do, such as a tenant, so it is not to be replaced.
    if (situation.settings.key)
      return { kind: 'key', text: `${problem} Have it give a string, such as stableKey of that object.` };
    return byStructure(problem, situation);
  },
  ({ misses, calls }, { fn }) =>
    misses.anotherThis >= NOTABLE * calls && {
      kind: 'this',
      text: 'Several objects share this cache and replace each other’s entries. Give each its own with @memoized() or, only if the function never reads `this`, set a context.',
      ...(!mayReadThis(fn) && { options: '{ context: null }' }),
    },
  growCache,
  mendFailures,
  ({ misses, calls, hits, async }) =>
    misses.expired >= Math.max(NOTABLE * calls, hits) && {
      kind: 'maxAge',
      text: `Most entries expire before they are used again. Raise maxAge${async ? ' or staleWhileRevalidate' : ''}, if the values may be older.`,
    },
  ({ hits }) => hits === 0 && { kind: 'remove', text: 'Do not memoize this: no call was a hit.' },
  ({ savedMs, spentMs }, { tally }) =>
    // A generator or a stream does its work as it is read, where that is not timed.
    !Array.from(tally.resultKinds).some(isSingleUse) &&
    savedMs < spentMs && {
      kind: 'remove',
      text: `Do not memoize this, unless you need the very same result object. Look-ups took ${duration(spentMs)} and saved ${duration(savedMs)}.`,
    },
  shrinkCache,
  ({ verification: { stale, checked } }, { cache, settings }) =>
    stale > 0 && {
      kind: 'keep',
      text: `Memoizing pays here. In ${percent(stale / checked)} of verified hits the source had changed since, as this cache allows.${(settings.maxAge ?? cache.maxAge) === undefined ? '' : ' If that is too many, lower maxAge.'}`,
    },
];

export function adviceFor(facts: Facts, situation: Situation): Advice {
  for (const adviser of advisers) {
    const advice = adviser(facts, situation);
    if (advice) return advice;
  }
  return { kind: 'keep', text: 'Memoizing pays here. Keep it as it is.' };
}
