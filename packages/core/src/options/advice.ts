// What to write in place of an unknown option. The presets do not import this, so their bundles are without it.
import type { Adviser } from './checks';

/** By what the user wants: the names that it has in other libraries, or in other functions of memokit. */
const NAMES = {
  lifetime: 'maxAge ttl stdTTL staleTime cacheTime expires expiresIn revalidate',
  staleness: 'staleWhileRevalidate swr staleTtl allowStale',
  bound: 'max maxSize maxEntries maxKeys maxWeight limit capacity',
  eviction: 'onEvict dispose',
  key: 'cacheKey cacheKeyFn makeCacheKey getKey resolver serializer normalizer',
  equality: 'equals isEqual isMatchingKey',
  argumentCount: 'maxArgs length',
  rejections: 'cachePromiseRejection',
  cancellation: 'abortable signal',
  storage: 'cache store storage',
  asyncOnly: 'timeout staleIfError shouldCache tags',
};

type Wish = keyof typeof NAMES;

/** What one function offers for each wish that it can meet. */
export type Advice = Partial<Record<Wish, string>>;

/** Leads from a misspelt option to the right one, and from another library's option to the function's advice. */
export function adviserFor(getAdvice: () => Advice): Adviser {
  return (name, rules) => {
    const advice = getAdvice();
    const isMeant = (known: string) => isNearly(name.toLowerCase().replace(/[-_]/g, ''), known.toLowerCase());
    const wish = (Object.keys(advice) as Wish[]).find((wish) => NAMES[wish].split(' ').some(isMeant));
    const remedy = Object.keys(rules).find(isMeant) ?? (wish && advice[wish]);
    return remedy && `use ${remedy}`;
  };
}

/** Whether two words differ by at most one letter that is added, left out, changed, or swapped with the next. */
function isNearly(a: string, b: string): boolean {
  let common = 0;
  while (common < a.length && a[common] === b[common]) common++;
  const agreeAfter = (inA: number, inB: number) => a.slice(common + inA) === b.slice(common + inB);
  const isSwapped = a[common] === b[common + 1] && a[common + 1] === b[common] && agreeAfter(2, 2);
  return isSwapped || agreeAfter(1, 0) || agreeAfter(0, 1) || agreeAfter(1, 1);
}
