import { setTimeout as sleep } from 'node:timers/promises';

/** Milliseconds, on a clock that all processes of a machine share. */
export const now = () => Number(process.hrtime.bigint()) / 1e6;

/** Starts `work` for each item at its own moment, whether or not the earlier ones have finished. */
export async function atPace(startAt, { items, perSecond }, work) {
  const results = [];
  for (const [index, item] of items.entries()) {
    const wait = startAt + (index * 1000) / perSecond - now();
    if (wait > 0) await sleep(wait);
    results.push(work(item));
  }
  return Promise.all(results);
}
