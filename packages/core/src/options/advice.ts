// What to write in place of an unknown option. The presets do not import this, so their bundles are without it.
import type { Adviser } from './checks';

/** For each feature that a user may want: its option names in other libraries, or in other functions of memokit. */
const NAMES = {
  lifetime: 'maxAge ttl staleTime expires revalidate',
  staleness: 'staleWhileRevalidate swr allowStale',
  bound: 'max maxSize maxWeight limit',
  eviction: 'onEvict dispose',
  key: 'cacheKey resolver serializer normalizer',
  equality: 'equals isEqual',
  argumentCount: 'maxArgs length',
  rejections: 'cachePromiseRejection',
  cancellation: 'abortable signal',
  storage: 'cache store storage',
  asyncOnly: 'timeout staleIfError shouldCache tags',
};

type Wish = keyof typeof NAMES;

/** What one function offers for each wish that it can meet. */
export type Advice = Partial<Record<Wish, string>>;

/**
 * Suggests a replacement for an unknown option: the function's advice for another library's option, or the right
 * spelling for a name such as `max_age`. For any other name, the error lists the options.
 */
export function adviserFor(getAdvice: () => Advice): Adviser {
  return (name, rules) => {
    const advice = getAdvice();
    const isMeant = (known: string) => known.toLowerCase() === name.toLowerCase().replace(/[-_]/g, '');
    const wish = (Object.keys(advice) as Wish[]).find((wish) => NAMES[wish].split(' ').some(isMeant));
    const remedy = Object.keys(rules).find(isMeant) ?? (wish && advice[wish]);
    return remedy && `use ${remedy}`;
  };
}
