import type { BatchReads } from '@memokit/async';
import { currentFrame, needStorage } from './context';
import { createNode, originOf } from './graph';
import { begin, end, readResult, restart, runIn, suspend } from './running';

/** A batch is a run of its own, which each of its callers reads. */
export function followBatchReads(): BatchReads | undefined {
  const caller = currentFrame();
  if (!caller) return;
  needStorage('A batch');
  const node = createNode({ name: 'a batch', audience: originOf(caller.node).audience, loose: new Set() });
  const frame = begin(node, undefined, undefined, []);
  suspend(frame);
  return {
    addCaller: () => readResult(node),
    run(load) {
      // What was invalidated while it took keys is no concern of its.
      restart(node);
      return runIn(frame, load).finally(() => end(frame));
    },
  };
}
