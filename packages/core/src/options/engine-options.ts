import { scans } from '../engine/call-cache';
import { joinableOf } from '../engine/membership';
import type { Usage } from '../cache/open-cache';
import { adviserFor, type Advice } from './advice';
import { aBoolean, aCount, aFunction, aSyncFunction, checkOptions, type Rule, type Rules } from './checks';
import { aRecipe } from '../cache/recipe';
import type { CallSettings } from '../types';

export const aGroup: Rule = { takes: 'a group from createGroup()', allows: joinableOf };

/** The options of the engine, but for `cache`. */
export const callRules: Rules = {
  maxArgs: { takes: 'an integer from 0', allows: (n) => n === 0 || aCount.allows(n) },
  key: aSyncFunction,
  equals: aSyncFunction,
  copy: aFunction,
  sameResult: aSyncFunction,
  context: { takes: 'a value', allows: () => true },
  cacheRejections: aBoolean,
  group: aGroup,
};

/** What to use for an unknown option in every function that takes a `cache`. */
export const engineAdvice: Advice = {
  bound: 'cache: lruCache({ max })',
  eviction: 'cache: lruCache({ max, onEvict })',
  key: 'key',
  equality: 'equals',
  argumentCount: 'maxArgs',
  rejections: 'cacheRejections',
  storage: 'cache',
};

export const memoizeAdvice = (): Advice => ({
  ...engineAdvice,
  lifetime: 'cache: ttlCache({ maxAge })',
  staleness: 'memoizeAsync with staleWhileRevalidate',
  cancellation: 'memoizeAsync with abortable',
  asyncOnly: 'memoizeAsync',
});

/** Checks the options of a function that takes a `cache`, beside those in `rules`. */
export function checkEngineOptions<T>(options: T, rules: Rules, advice: () => Advice): T {
  // `Object.assign`, because spreading the rules takes twice as long each time that a function is memoized.
  return checkOptions(options, Object.assign({ cache: aRecipe }, callRules, rules), adviserFor(advice));
}

/** How the engine will use a cache under these options. */
export const usageOf = (settings: CallSettings): Usage => ({
  equals: settings.equals,
  scans: scans(settings),
  needsSlots: !!settings.group,
  readsFieldsOnly: true,
});
