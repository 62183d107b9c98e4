import { passTurn, pinToCore } from './turns.mjs';

const BATCHES = 15;
const TURNS = 200;

/** Nanoseconds for each of the operations that `run(count)` does, after a warm-up. The `counted` fastest batches count. */
export async function timeEach(run, batchMs = 8, counted = 10) {
  pinToCore();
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
  const fastest = batches.sort((a, b) => a - b).slice(0, counted);
  return (fastest.reduce((sum, ms) => sum + ms) * 1e6) / counted / count;
}

/** Milliseconds for a job, and its result. Short ones run in a row, and every batch counts, so that garbage is paid for. */
export async function timeJob(job) {
  let result;
  const time = await timeEach(
    async (count) => {
      while (count--) result = await job();
    },
    120,
    BATCHES,
  );
  return [time / 1e6, result];
}

/** Microseconds for each job of one process: the least of many short turns, so that all meet the same conditions. */
export async function timeInTurns(jobs) {
  const times = jobs.map(() => Infinity);
  for (let turn = 0; turn < TURNS; turn++) {
    for (const [i, job] of jobs.entries()) {
      const start = performance.now();
      await job();
      times[i] = Math.min(times[i], (performance.now() - start) * 1000);
    }
  }
  return times;
}

/** The bytes in use once garbage is collected. Needs `--expose-gc`. */
export function bytesInUse() {
  for (let i = 0; i < 3; i++) globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
