import type { Location } from '../entry/location';
import type { Found } from '../entry/reading';
import type { Environment } from './environment';
import type { PersistedRun } from './persisted-run';

export type Verdict =
  | { readonly kind: 'serve'; readonly found: Found }
  /** `outdated` is a pending run whose result would be of no use. The revalidation takes its place. */
  | { readonly kind: 'serve and revalidate'; readonly found: Found; readonly outdated: PersistedRun | undefined }
  | { readonly kind: 'join'; readonly other: PersistedRun }
  | { readonly kind: 'compute' };

/** What a call knows when it decides. */
export interface Situation {
  readonly located: Location;
  /** The entry that it has read, if that is sound and nothing that it depends on has changed. */
  readonly found?: Found | undefined;
  /** The runs of this process that are on their way to a new result for its key, oldest first. */
  readonly producing: readonly PersistedRun[];
  readonly mayJoin: boolean;
}

/** What a call does. Deciding changes nothing. */
export function decide(
  { settings, backoffs }: Environment,
  { located, found, producing, mayJoin }: Situation,
): Verdict {
  const byAge = found && settings.freshness.judge(found.freshUntil, Date.now(), backoffs.of(located));
  if (found && byAge === 'serve') return { kind: 'serve', found };

  const other = producing.findLast((run) => !run.isOverdue);
  if (found && byAge === 'revalidate') {
    const isUnderWay = other && !other.isOutOfDate;
    return isUnderWay ? { kind: 'serve', found } : { kind: 'serve and revalidate', found, outdated: other };
  }
  return other && mayJoin ? { kind: 'join', other } : { kind: 'compute' };
}
