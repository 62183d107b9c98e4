import { aListOfTexts, atOnce, check } from '@memokit/core';
import { userTag } from '@memokit/group';
import type { LocatedCall } from '../call/located-call';
import type { Settings } from '../settings';

/**
 * The tags that the `tags` option gives a result. One that is not kept needs them too, for the callers who join its run.
 * But the option may not be written for such a value, so there its error is ignored.
 */
export function tagsOfResult({ tags }: Settings, { args }: LocatedCall, value: unknown, isKept: boolean): string[] {
  if (!tags) return [];
  try {
    const names: readonly string[] = atOnce('tags', tags(value, [...args]));
    check('tags()', names, aListOfTexts);
    return Array.from(new Set(names), userTag);
  } catch (error) {
    if (isKept) throw error;
    return [];
  }
}

/** The longest that an entry can be of use. Without its `life`, as far as that is known before it is computed. */
export function usefulLifeOf({ maxAge, freshness }: Settings, life?: number): number {
  return (life ?? (typeof maxAge === 'number' ? maxAge : Infinity)) + freshness.grace;
}
