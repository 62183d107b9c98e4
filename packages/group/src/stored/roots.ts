import type { Frame } from '../context';
import { createNode, link, unlinkAll } from '../graph';
import { momentNow } from './sequence';

/** The outermost run that a frame is part of. If that run has ended, the frame itself counts as outermost. */
export const rootOf = (frame: Frame): Frame => (frame.root?.key ? frame.root : frame);

/** Calls `listener` when a run that is under way has ended. */
export function whenEnded({ node }: Frame, listener: () => void): void {
  const watcher = createNode({ name: 'a watcher', loose: new Set() });
  watcher.startedAt = momentNow();
  watcher.onRead = () => {
    unlinkAll(watcher);
    listener();
  };
  link(watcher, node);
}
