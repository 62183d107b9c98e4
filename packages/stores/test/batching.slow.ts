import { temporaryFolder } from '../../../test/support/processes';
import { describeWithPostgres, describeWithRedis, startCluster, startPostgres, startRedis } from './support/servers';
import { race } from '../../../test/support/stores/stores';

/**
 * A batch that has waited for a second goes without the rest of its keys, and a busy machine may pause a process for
 * that long. So the timers and the clock of these processes run a hundred times slower.
 */
const SLOW_TIME = `
  const [startTimer, now] = [setTimeout, performance.now.bind(performance)];
  globalThis.setTimeout = (work, ms = 0, ...args) => startTimer(work, ms * 100, ...args);
  performance.now = () => now() / 100;`;

const PRELUDE = `${SLOW_TIME}
  const { batched } = require('./dist/index.cjs');
  const batches = [];
  const errors = [];
  const options = { lockLease: 600_000, onError: (error) => errors.push(String(error)) };
  const load = batched((keys) => (batches.push(keys), keys.map((key) => key * 2)));
  async function countWrong(f, count, first = 0) {
    const keys = Array.from({ length: count }, (_, i) => first + i);
    const values = await Promise.all(keys.map((key) => f(key)));
    return keys.filter((key, i) => values[i] !== key * 2).length;
  }`;

/** What `body` returns in each of some processes that start it together. */
async function inProcesses(count, spec, body) {
  const lines = await race(count, spec, `${PRELUDE} console.log(JSON.stringify(await (async () => { ${body} })()));`);
  return lines.map((line) => JSON.parse(line));
}

function batchingSuite(specOf) {
  test('50 concurrent misses are one batch, and so are 2,000 among hits', async () => {
    const body = `const f = init(options)(load, 'alone');
      const wrong = (await countWrong(f, 50)) + (await countWrong(f, 2050));
      return { wrong, errors, sizes: batches.map((keys) => keys.length) };`;
    expect(await inProcesses(1, specOf(), body)).toEqual([{ wrong: 0, errors: [], sizes: [50, 2000] }]);
  });

  test('two processes load each key once between them, in a batch each at most', async () => {
    const body = `return { wrong: await countWrong(init(options)(load, 'shared'), 200), errors, batches };`;
    const results = await inProcesses(2, specOf(), body);
    for (const result of results) {
      expect(result).toMatchObject({ wrong: 0, errors: [] });
      expect(result.batches.length).toBeLessThanOrEqual(1);
    }
    const loaded = results.flatMap(({ batches }) => batches.flat()).sort((a, b) => a - b);
    expect(loaded).toEqual(Array.from({ length: 200 }, (_, i) => i));
  });
}

/** Counts the calls of a client's `method` that 300 concurrent hits make. */
function hitsTest(specOf, method) {
  test('300 concurrent hits are ten requests', async () => {
    const body = `const { init, client } = await open(${JSON.stringify(specOf())});
      const f = init(options)(load, 'hits');
      await countWrong(f, 300);
      let requests = 0;
      const send = client.${method}.bind(client);
      client.${method} = (...args) => (requests++, send(...args));
      return { wrong: await countWrong(f, 300), errors, requests, hits: f.stats().storeHits };`;
    expect(await inProcesses(1, specOf(), body)).toEqual([{ wrong: 0, errors: [], requests: 10, hits: 300 }]);
  });
}

describe('on files', () => {
  const folder = temporaryFolder();
  batchingSuite(() => ({ kind: 'file', folder }));
});

describeWithRedis('on Redis', () => {
  let port;
  beforeAll(async () => ({ port } = await startRedis()));
  const specOf = () => ({ kind: 'ioredis', port });
  batchingSuite(specOf);
  hitsTest(specOf, 'sendCommand');
});

describeWithRedis('on Redis Cluster', () => {
  let port;
  beforeAll(async () => ({ port } = await startCluster()));
  batchingSuite(() => ({ kind: 'node-redis', topology: 'cluster', port }));
});

describeWithPostgres('on PostgreSQL', () => {
  let server;
  beforeAll(async () => (server = await startPostgres()));
  const specOf = () => ({ kind: 'postgres', port: server.port });
  batchingSuite(specOf);
  hitsTest(specOf, 'query');
});
