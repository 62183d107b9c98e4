// A hundred calls at once, as a page of a GraphQL query makes them.
import { column, compare, isolated, leastOf } from '../harness.mjs';
import { comparison, comparisonTable } from '../report.mjs';
import { connectToRedis, hasRedis, hitsOnly, persistIn, record, withRedis } from '../stores.mjs';
import { timeEach, timeInTurns } from '../timing.mjs';

const SIZE = 100;
const loadMany = async (keys) => keys;

/** Each gives a function that makes a loader and a way to empty it. */
const loaders = {
  async memokit() {
    const { batched, memoizeAsync } = await import('../../dist/index.js');
    return () => {
      const load = memoizeAsync(batched(loadMany));
      return { load, clear: () => load.clear() };
    };
  },
  async DataLoader() {
    const { default: DataLoader } = await import('dataloader');
    return () => {
      const loader = new DataLoader(loadMany);
      return { load: (key) => loader.load(key), clear: () => loader.clearAll() };
    };
  },
};

/** Microseconds for a call with each of the keys at once. */
async function timeAll(call, keys, before) {
  const time = await timeEach(async (count) => {
    while (count--) {
      before?.();
      await Promise.all(keys.map((key) => call(key)));
    }
  }, 60);
  return time / 1000;
}

/** Cold, then warm, over a loader with numbers for keys and one with strings. */
export async function measure(name) {
  const create = await loaders[name]();
  const totals = [0, 0];
  for (const keyOf of [(i) => i, (i) => `user:${i}`]) {
    const keys = Array.from({ length: SIZE }, (_, i) => keyOf(i));
    const { load, clear } = create();
    totals[0] += (await timeAll(load, keys, clear)) / 2;
    totals[1] += (await timeAll(load, keys)) / 2;
    if ((await load(keys[7])) !== keys[7]) throw new Error(`${name} gave a wrong value`);
  }
  return totals;
}

/** Hits, then bare GETs with JSON.parse on the same client. */
export async function measureRedis(name, port) {
  const client = await connectToRedis(name, port);
  const { redisStore } = await import('../../dist/stores/redis.js');
  const ids = Array.from({ length: SIZE }, (_, id) => id);
  const persisted = (await persistIn(redisStore(client)))(record, 'record');
  for (const id of ids) await client.set(`bare:${id}`, JSON.stringify(await persisted(id)));
  const fns = [persisted, async (id) => JSON.parse(await client.get(`bare:${id}`))];
  return hitsOnly(() => timeInTurns(fns.map((fn) => () => Promise.all(ids.map((id) => fn(id))))));
}

async function redisRows(rounds, port) {
  const times = await leastOf(['node-redis', 'ioredis'], rounds, (name) =>
    isolated(import.meta.url, 'measureRedis', name, port),
  );
  return Object.entries(times).map(([name, [memokit, bare]]) =>
    comparison(`100 Redis hits of 1 KB, on ${name}`, { memokit, '`GET` and `JSON.parse`': bare }, 'µs', 0.7),
  );
}

export async function run({ rounds, write }) {
  const results = await compare(Object.keys(loaders), rounds, (name) => isolated(import.meta.url, 'measure', name));
  const comparisons = [
    comparison('100 hits', column(results, 1), 'µs', 1),
    comparison('a cold batch of 100', column(results, 0), 'µs', 0.35),
    ...(hasRedis() ? await withRedis((port) => redisRows(Math.min(rounds, 3), port)) : []),
  ];
  write(`## Batching\n\nThe calls of a row are made at once.\n\n${comparisonTable(comparisons)}`);
}
