import type { Cause } from '@memokit/core';
import { textOfTag, WHOLE_GROUP } from '@memokit/group';
import type { Dependencies } from '../entry/entry-format';
import { callsIn, controlTag, functionNameIn, ownTagsIn } from './reference';
import type { Change } from './verifier';

/** For `onRun`: a change in the user's words. memokit's own tags stand for a `clear`, or for a control of a callee. */
export function causeOfChange(change: Change, dependencies: Dependencies): Cause {
  if (change.reason !== 'tag') return change;
  const tag = change.detail;
  if (tag === WHOLE_GROUP) return { reason: 'missing' };
  const text = textOfTag(tag);
  if (text !== undefined) return { reason: 'tag', detail: text };
  return { reason: 'call', detail: functionNameIn(tag) ?? ownerOf(tag, dependencies) };
}

/** The function that an entry's tag belongs to. Without a reference, that is known only if there is one candidate. */
function ownerOf(tag: string, dependencies: Dependencies): string | undefined {
  for (const { call } of callsIn(dependencies)) if (controlTag(call.names, call.digest) === tag) return call.names[2];
  const names = ownTagsIn(dependencies).flatMap(([name]) => functionNameIn(name) ?? []);
  return names.length === 1 ? names[0] : undefined;
}
