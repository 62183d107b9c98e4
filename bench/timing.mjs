import { passTurn } from './turns.mjs';

const BATCHES = 15;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Nanoseconds for each of the operations that `run(count)` does: the median of its batches, after a warm-up. */
export async function timeEach(run, batchMs = 8) {
  const timed = async (count) => {
    const start = performance.now();
    await run(count);
    return performance.now() - start;
  };
  let count = 1;
  for (let spent = 0; spent < 8 * batchMs;) {
    const ms = await timed(count);
    spent += ms;
    if (ms < batchMs / 2) count *= 2;
  }
  const batches = [];
  while (batches.length < BATCHES) {
    await passTurn();
    batches.push(await timed(count));
  }
  return (median(batches) * 1e6) / count;
}

/** Milliseconds for a job, and its result. A batch has several in a row, so that each pays for its garbage. */
export async function timeJob(job) {
  let result;
  const time = await timeEach(async (count) => {
    while (count--) result = await job();
  }, 120);
  return [time / 1e6, result];
}

/** The bytes in use once garbage is collected. Needs `--expose-gc`. */
export function bytesInUse() {
  for (let i = 0; i < 3; i++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
