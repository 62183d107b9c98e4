// Many persisted calls at once, each with a key of its own.
import { readdirSync } from 'node:fs';
import { isolated, leastOf } from './harness.mjs';
import { figure, table } from './report.mjs';
import { connectToRedis, hasRedis, inFolder, kit, persistIn, record, runs, withRedis } from './stores.mjs';

const COUNTS = [2000, 20_000];

/** Each gives a store, and the names of all that lies in it. */
const openers = {
  files: async (folder) => [(await kit()).fileStore(folder), () => readdirSync(folder, { recursive: true })],
  async Redis(port) {
    const client = await connectToRedis('node-redis', port);
    return [(await import('../dist/stores/redis.js')).redisStore(client), () => client.keys('*')];
  },
};

/** Milliseconds for `count` calls, and the MiB by which the process's peak memory rose. */
export async function measureBurst(kind, place, count, isCold) {
  const [store, listAll] = await openers[kind](place);
  const errors = [];
  const load = (await persistIn(store, { onError: (error) => errors.push(error) }))(record, 'record');
  const [before, start] = [process.memoryUsage.rss(), performance.now()];
  const results = await Promise.all(Array.from({ length: count }, (_, id) => load(id)));
  const figures = [performance.now() - start, (process.resourceUsage().maxRSS * 1024 - before) / 2 ** 20];

  if (errors.length > 0) throw errors[0];
  if (results.some((result, id) => result.id !== id)) throw new Error('a result is wrong');
  if (runs !== (isCold ? count : 0)) throw new Error(`${runs} of ${count} calls were computed`);
  const names = (await listAll()).filter((name) => /[0-9a-f]{40}/.test(name));
  const left = names.find((name) => /lock|\.tmp$/.test(name));
  if (left) throw new Error(`${left} was left`);
  if (names.length !== count) throw new Error(`${names.length} of ${count} results are stored`);
  return figures;
}

export async function burstTable(rounds) {
  const places = { files: inFolder, ...(hasRedis() && { Redis: withRedis }) };
  const rows = [];
  for (const [kind, inNewPlace] of Object.entries(places)) {
    const figures = await leastOf(COUNTS, rounds, (count) =>
      inNewPlace(async (place) => {
        const burst = (isCold) => isolated(import.meta.url, 'measureBurst', kind, place, count, isCold);
        return [...(await burst(true)), ...(await burst(false))];
      }),
    );
    for (const count of COUNTS) {
      const cells = figures[count].map((value, i) => `${figure(value)} ${i % 2 ? 'MiB' : 'ms'}`);
      rows.push([`${figure(count)} calls at once, on ${kind}`, ...cells]);
    }
  }
  return table(['work', 'cold', 'peak memory', 'warm', 'peak memory'], rows);
}
