import type { Location } from '../entry/location';
import type { Found } from '../entry/reading';
import type { Environment } from './environment';
import type { PersistedRun } from './persisted-run';

export type Verdict =
  | { readonly kind: 'read' }
  | { readonly kind: 'serve'; readonly found: Found }
  /** `outdated` is a pending run whose result would be of no use. The revalidation takes its place. */
  | { readonly kind: 'serve and revalidate'; readonly found: Found; readonly outdated: PersistedRun | undefined }
  /** The call decides again as if it had found nothing, but `expired` may stand in for a failure. */
  | { readonly kind: 'replace'; readonly expired: Found }
  | { readonly kind: 'join'; readonly other: PersistedRun }
  | { readonly kind: 'compute' };

/** The entry that a call has read, if that is sound and nothing that it depends on has changed. */
export type Finding = Found | 'none' | 'unread';

/** What a call knows when it decides. */
export interface Situation {
  readonly located: Location;
  readonly found: Finding;
  /** The runs of this process that are on their way to a new result for its key, oldest first. */
  readonly producing: readonly PersistedRun[];
  readonly mayJoin: boolean;
}

/** What a call does next. Deciding changes nothing. */
export function decide(
  { settings, backoffs }: Environment,
  { located, found, producing, mayJoin }: Situation,
): Verdict {
  if (found === 'unread') {
    // If a pending run has found no entry, this call would find none either.
    const other = mayJoin && producing.findLast((run) => !run.isReplacing);
    return other ? { kind: 'join', other } : { kind: 'read' };
  }
  if (found === 'none') {
    const other = mayJoin && producing.findLast(isAwaited);
    return other ? { kind: 'join', other } : { kind: 'compute' };
  }
  const byAge = settings.freshness.judge(found.freshUntil, Date.now(), backoffs.of(located));
  if (byAge === 'serve') return { kind: 'serve', found };
  if (byAge !== 'revalidate') return { kind: 'replace', expired: found };

  const other = producing.findLast(isAwaited);
  const isUnderWay = other && !other.isOutOfDate;
  return isUnderWay ? { kind: 'serve', found } : { kind: 'serve and revalidate', found, outdated: other };
}

const isAwaited = (run: PersistedRun): boolean => !run.isOverdue;
