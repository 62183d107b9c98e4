// For `onRun`: what has put a result out of date. The graph has all that this needs, so nothing is kept for it.
import type { Cause } from '@memokit/core';
import { isClean } from './checking';
import { hasPassed } from './deadlines';
import { DIRTY, isNode, originOf, type Node } from './graph';
import { A_DEADLINE } from './stored/clocks';
import type { FileSource } from './stored/files';
import { isTag, textOfTag } from './tags';

/** For a node that a check has just found out of date. None if a control has done that. */
export function causeOf({ links, ownDeadlines }: Node): Cause | undefined {
  let position = links.findIndex(({ isChanged }) => isChanged);
  if (position < 0 && hasPassed(ownDeadlines)) return { reason: 'expired' };
  if (position < 0) position = links.findIndex(({ source }) => isNode(source) && !isClean(source));
  let source = links[position]?.source;
  if (!source) return;
  if (isNode(source)) {
    const { name, updater } = originOf(source);
    if (name !== A_DEADLINE) return { reason: 'call', detail: name };
    if (!updater) return { reason: 'expired' };
    // A deadline that can be renewed is the next look at the file which was read just before it.
    source = links[position - 1]!.source;
  }
  if (isTag(source)) return { reason: 'tag', detail: textOfTag(source.name) };
  return source.kind === 'file' ? { reason: 'file', detail: (source as FileSource).path } : { reason: 'input' };
}

/** Whether a run's result is known to be out of date as soon as it is there. */
export const wasOvertaken = ({ state, links }: Node): boolean =>
  state === DIRTY || links.some(({ isChanged }) => isChanged);
