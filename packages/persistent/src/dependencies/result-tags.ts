import { aListOfTexts, atOnce, check } from '@memokit/core';
import { userTag } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';

/**
 * The tags that the `tags` option gives a result. One that is not kept needs them too, for the callers who join its run.
 * But the option may not be written for such a value, and if it throws there, the tags are unknown.
 */
export function tagsOfResult(
  { tags }: Settings,
  { args }: LocatedCall,
  value: unknown,
  isKept: boolean,
): string[] | undefined {
  if (!tags) return [];
  try {
    const names: readonly string[] = atOnce('tags', tags(value, [...args]));
    check('tags()', names, aListOfTexts);
    return Array.from(new Set(names), userTag);
  } catch (error) {
    if (isKept) throw error;
  }
}

/** For a run with unknown tags, such as one that has failed: a caller who came later may have it only if this holds. */
export async function wasAllQuietSince({ generations }: Settings, attempts: Attempts, startedAt: number) {
  return !!(await attempts.makeSeveral('read', () => generations.wasAllQuietSince(startedAt)));
}

/** The longest that an entry can be of use. Without its `life`, as far as that is known before it is computed. */
export function usefulLifeOf({ maxAge, freshness }: Settings, life?: number): number {
  return (life ?? (typeof maxAge === 'number' ? maxAge : Infinity)) + freshness.grace;
}
