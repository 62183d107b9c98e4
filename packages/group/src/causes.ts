// For `onRun`: finds what put a result out of date. The answer comes from the graph, so nothing extra is kept.
import type { Cause } from '@memokit/core';
import { isClean } from './checking';
import { hasPassed } from './deadlines';
import { DIRTY, isNode, originOf, type Node } from './graph';
import { A_DEADLINE } from './stored/clocks';
import type { FileSource } from './stored/files';
import { isTag, textOfTag } from './tags';

/** Why a node that just failed a check is out of date. `undefined` if a control, such as `delete`, was the cause. */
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
    // A deadline with an updater is the timer for checking a file again. That file is the previous link.
    source = links[position - 1]!.source;
  }
  if (isTag(source)) return { reason: 'tag', detail: textOfTag(source.name) };
  return source.kind === 'file' ? { reason: 'file', detail: (source as FileSource).path } : { reason: 'input' };
}

/** Whether something that a run read has changed during the run, so that the result is already out of date. */
export const wasOvertaken = ({ state, links }: Node): boolean =>
  state === DIRTY || links.some(({ isChanged }) => isChanged);
