// Whether an entry would be served, by the checks that a call makes.
import { userTag, WHOLE_GROUP } from '@memokit/group';
import { isHint, type Change, type Header, type MemberTracking } from '@memokit/persistent';

export type Verdict =
  | { readonly served: true }
  | {
      readonly served: false;
      readonly reason: Change['reason'] | 'expired' | 'damaged' | 'not stored';
      /** The tag, the path, the name of the function that was called, or the damage. */
      readonly detail?: string;
      readonly explanation: string;
    };

const USER_TAG = userTag('');

/** The user's own text in a tag's name. Nothing for one of memokit's tags. */
export const userTextOf = (tag: string): string | undefined =>
  tag.startsWith(USER_TAG) ? tag.slice(USER_TAG.length) : undefined;

function explain({ reason, detail }: Change): string {
  if (reason === 'file') return `${detail} has changed`;
  if (reason === 'call') return `its call to ${detail} is out of date`;
  if (userTextOf(detail) !== undefined) return `the tag ${userTextOf(detail)} was invalidated`;
  return detail === WHOLE_GROUP ? 'its group was cleared' : `a result that it has read was removed (${detail})`;
}

export async function judge(tracking: MemberTracking, header: Header): Promise<Verdict> {
  if (isHint(header)) {
    const explanation = 'an invalidation may have overlapped its run, so only its tags were stored';
    return { served: false, reason: 'not stored', explanation };
  }
  if (Date.now() >= tracking.reading.freshUntilOf(header)) {
    return { served: false, reason: 'expired', explanation: 'it has expired' };
  }
  if (!header.dependencies) return { served: true };
  const { change, freshUntil } = await tracking.verdictOn(header.dependencies);
  if (change) {
    const detail = (change.reason === 'tag' ? userTextOf(change.detail) : undefined) ?? change.detail;
    return { served: false, reason: change.reason, detail, explanation: explain(change) };
  }
  if (Date.now() < freshUntil) return { served: true };
  return { served: false, reason: 'expired', explanation: 'a result that it has read has expired' };
}
