import { passTurn } from './turns.mjs';

const BATCHES = 15;
/** Noise only ever adds time, so only so many of the batches count: the fastest. */
const COUNTED = 10;

/** Nanoseconds for each of the operations that `run(count)` does, after a warm-up. */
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
  const counted = batches.sort((a, b) => a - b).slice(0, COUNTED);
  return (counted.reduce((sum, ms) => sum + ms) * 1e6) / COUNTED / count;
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
