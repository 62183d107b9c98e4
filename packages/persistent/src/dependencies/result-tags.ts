import { aListOfTexts, atOnce, check } from '@memokit/core';
import { userTag } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { Attempts } from '../faults/attempts';
import type { Settings } from '../settings';

/**
 * The tags that the `tags` option gives a result. A result that is not kept needs tags too, for the callers who join
 * its run. The user's function may not expect such a value, so if it throws then, the tags are unknown: `undefined`.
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

/**
 * Whether no tag was invalidated since a run began. If its tags are unknown, as after a failure, later callers may
 * share its outcome only then.
 */
export async function wasAllQuietSince({ generations }: Settings, attempts: Attempts, startedAt: number) {
  return !!(await attempts.makeSeveral('read', () => generations.wasAllQuietSince(startedAt)));
}

/** The longest time that an entry can be served, stale or not. Without `life`, an upper bound from the options. */
export function usefulLifeOf({ maxAge, freshness }: Settings, life?: number): number {
  return (life ?? (typeof maxAge === 'number' ? maxAge : Infinity)) + freshness.grace;
}
