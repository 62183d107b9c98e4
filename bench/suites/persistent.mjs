import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { burstTable } from '../bursts.mjs';
import { column, compare, isolated, leastOf } from '../harness.mjs';
import { comparison, comparisonTable, figure, table } from '../report.mjs';
import { connectToRedis, hasRedis, hitsOnly, inFolder, kit, persistIn, record, withRedis } from '../stores.mjs';
import { timeEach, timeInTurns } from '../timing.mjs';
import { createRandom } from '../workloads.mjs';

const KEYS = 100;
const CALLS_A_TURN = 20;
const MEMORY_BACKED = '/dev/shm';

const onFiles = {
  memokit: async (folder) => (await persistIn((await kit()).fileStore(folder)))(record, 'record'),
  async 'persistent-memoize'(folder) {
    const [legacy, blobs] = [await import('persistent-memoize'), await import('fs-blob-store')];
    return legacy.default.default(blobs.default(folder))(record, 'record');
  },
  'memoize-fs': async (cachePath) => (await import('memoize-fs')).default({ cachePath }).fn(record),
  async bentocache(directory) {
    const [{ BentoCache, bentostore }, { fileDriver }] = [
      await import('bentocache'),
      await import('bentocache/drivers/file'),
    ];
    const files = bentostore().useL2Layer(fileDriver({ directory, pruneInterval: false }));
    const cache = new BentoCache({ default: 'files', stores: { files } });
    return (id) => cache.getOrSet({ key: `record-${id}`, factory: () => record(id), ttl: '1h' });
  },
};

/** Microseconds a hit among `count` entries. */
export async function measureFiles(name, count, folder) {
  const fn = await onFiles[name](folder);
  for (let from = 0; from < count; from += 50) await Promise.all(Array.from({ length: 50 }, (_, i) => fn(from + i)));
  const random = createRandom();
  async function calls(left) {
    while (left--) await fn(random() % count);
  }
  return [(await hitsOnly(() => timeEach(calls, 30))) / 1000];
}

/** Microseconds a call for each function. */
async function timeCalls(fns, nextId) {
  const turnOf = (fn) => async () => {
    for (let call = 0; call < CALLS_A_TURN; call++) await fn(nextId());
  };
  return (await timeInTurns(fns.map(turnOf))).map((time) => time / CALLS_A_TURN);
}

/** Microseconds a miss for memokit and for persistent-memoize, then the same for a hit. */
export async function measureMissAndHit(folder) {
  const fns = await Promise.all(['memokit', 'persistent-memoize'].map((name) => onFiles[name](join(folder, name))));
  for (let id = 0; id < KEYS; id++) for (const fn of fns) await fn(id);
  let id = KEYS;
  const misses = await timeCalls(fns, () => id++);
  return [...misses, ...(await hitsOnly(() => timeCalls(fns, () => id++ % KEYS)))];
}

/** A hit, then a bare GET with JSON.parse on the same client. */
export async function measureRedis(name, port) {
  const client = await connectToRedis(name, port);
  const { redisStore } = await import('../../dist/stores/redis.js');
  const persisted = (await persistIn(redisStore(client)))(record, 'record');
  for (let id = 0; id < KEYS; id++) await client.set(`bare:${id}`, JSON.stringify(await persisted(id)));
  const bare = async (id) => JSON.parse(await client.get(`bare:${id}`));
  let id = 0;
  return hitsOnly(() => timeCalls([persisted, bare], () => id++ % KEYS));
}

/** Seconds for 1 GiB, and the MiB by which the process's peak memory rose. */
export async function measureStream(folder) {
  function* chunks() {
    for (let i = 0; i < 2 ** 14; i++) yield Buffer.alloc(2 ** 16, i);
  }
  const load = (await persistIn((await kit()).fileStore(folder)))(
    () => Readable.from(chunks(), { objectMode: false }),
    'stream',
  );
  const [isHit, before, start] = [await load.has(), process.memoryUsage.rss(), performance.now()];
  let size = 0;
  for await (const chunk of await load()) size += chunk.length;
  if (size !== 2 ** 30) throw new Error('the stream is not whole');
  return [isHit, (performance.now() - start) / 1000, (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20];
}

async function redisRows(rounds, port) {
  const times = await leastOf(['node-redis', 'ioredis'], rounds, (name) =>
    isolated(import.meta.url, 'measureRedis', name, port),
  );
  return Object.entries(times).map(([name, [memokit, bare]]) =>
    comparison(`a 1 KB Redis hit, on ${name}`, { memokit, '`GET` and `JSON.parse`': bare }, 'µs', 0.77),
  );
}

/** Without a disk's own time, which would hide the cost of the lock and the rename. */
async function memoryBackedRows(rounds) {
  const measure = (folder) => isolated(import.meta.url, 'measureMissAndHit', folder);
  const { both } = await leastOf(['both'], rounds, () => inFolder(measure, MEMORY_BACKED));
  const row = (work, [memokit, peer], target) =>
    comparison(`a 1 KB ${work}, on memory-backed files`, { memokit, 'persistent-memoize': peer }, 'µs', target);
  return [row('miss', both.slice(0, 2), 0.33), row('hit', both.slice(2), 1.5)];
}

export async function run({ rounds, write }) {
  const hits = (name, count) => inFolder((folder) => isolated(import.meta.url, 'measureFiles', name, count, folder));
  const files = await compare(Object.keys(onFiles), Math.min(rounds, 3), (name) => hits(name, KEYS));
  const comparisons = [
    comparison('a 1 KB file hit', column(files, 0), 'µs', 1),
    ...(existsSync(MEMORY_BACKED) ? await memoryBackedRows(rounds) : []),
    ...(hasRedis() ? await withRedis((port) => redisRows(rounds, port)) : []),
  ];
  write(`## Persistent\n\n${comparisonTable(comparisons)}`);
  if (!hasRedis()) write('Redis was skipped: `redis-server` is not on the PATH.');

  const rows = [];
  for (const count of [10_000, 100_000]) {
    rows.push([`a file hit among ${figure(count)} entries`, `${figure((await hits('memokit', count))[0])} µs`]);
  }
  await inFolder(async (folder) => {
    for (let call = 0; call < 2; call++) {
      const [isHit, seconds, peak] = await isolated(import.meta.url, 'measureStream', folder);
      const cost = `${figure(seconds)} s, and ${figure(peak)} MiB at the peak (target: under 100)`;
      rows.push([`a 1 GiB stream through the file store, ${isHit ? 'hit' : 'miss'}`, cost]);
    }
  });
  write(table(['work', 'cost'], rows));
  write(await burstTable(Math.min(rounds, 2)));
}
