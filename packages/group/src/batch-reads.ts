import type { BatchReads } from '@memokit/async';
import { currentFrame, needStorage } from './context';
import { createNode, originOf } from './graph';
import { begin, end, readResult, restart, runIn, suspend } from './running';

/** Gives a batch its own node. Each caller reads that node, and so depends on everything that the batch reads. */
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
      // Nothing was loaded while the batch collected keys, so invalidations from that time do not affect the batch.
      restart(node);
      return runIn(frame, load).finally(() => end(frame));
    },
  };
}
