import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../../../test/support/async';
import { ROOT } from '../../../test/support/processes';
import { built, openStore } from '../../../test/support/stores/open-store.cjs';
import golden1 from '../../persistent/test/golden/format-1.json';
import golden2 from '../../persistent/test/golden/format-2.json';
import golden3 from '../../persistent/test/golden/format-3.json';
import { describeWithPostgres, describeWithRedis, startPostgres, startRedis } from '../../stores/test/support/servers';
import { installCommand } from './installed';

const memokit = installCommand();

const REQUIRE = `import { createRequire } from 'node:module';
  const require = createRequire(${JSON.stringify(join(ROOT, 'packages/stores/package.json'))});`;

/** Each module leaves its client open. */
const SERVERS = [
  {
    describeIt: describeWithRedis,
    kind: 'node-redis',
    start: startRedis,
    module: (port) => `import { redisStore } from 'memokit/stores/redis';
      export default redisStore(await require('redis').createClient({ url: 'redis://127.0.0.1:${port}' }).connect());`,
  },
  {
    describeIt: describeWithPostgres,
    kind: 'postgres',
    start: startPostgres,
    module: (port) => `import { postgresStore } from 'memokit/stores/postgres';
      const settings = { host: '127.0.0.1', port: ${port}, user: 'test', database: 'postgres', idleTimeoutMillis: 0 };
      export default postgresStore(new (require('pg').Pool)(settings));`,
  },
];

for (const { describeIt, kind, start, module } of SERVERS) {
  describeIt(`through --store on ${kind}`, () => {
    let opened;
    const json = (...words) => memokit.json([...words, '--store', `./${kind}.mjs`]);

    beforeAll(async () => {
      const { port } = await start();
      opened = await openStore({ kind, port });
      writeFileSync(join(memokit.project, `${kind}.mjs`), REQUIRE + module(port));
    }, 180_000);
    afterAll(() => opened?.close());

    test('ls, show, rm and prune work, and reach readers and runs in flight', async () => {
      const persist = opened.init({ group: built('group').createGroup(), keepArgs: true });
      let price = 10;
      let finish;
      const getPrice = persist((id) => (id > 0 ? price : new Promise((resolve) => (finish = resolve))), 'getPrice');
      const page = persist(async () => `costs ${await getPrice(1)}`, 'page');
      await page();
      expect(await json('ls')).toMatchObject([{ function: 'getPrice', entries: 1 }, { function: 'page' }]);
      expect(await json('ls', 'getPrice')).toMatchObject([{ arguments: [1] }]);
      expect(await json('show', 'page')).toMatchObject([{ served: true, value: 'costs 10' }]);

      const pending = getPrice(0);
      await until(() => finish);
      price = 20;
      expect(await json('rm', 'getPrice')).toMatchObject([{ removed: 1 }]);
      finish('old');
      expect([await pending, await getPrice.has(0)]).toEqual(['old', false]);
      expect(await json('show', 'page')).toMatchObject([{ served: false, reason: 'call', detail: 'getPrice' }]);
      expect(await page()).toBe('costs 20');
      expect([await json('prune', '--max-bytes', '0'), await json('ls')]).toEqual([{ removed: 2 }, []]);
    });

    test.each([
      [1, { [golden1.json.key]: golden1.json.entry }, ['json', '[{"a":2,"b":1}]'], { text: 'é' }],
      [2, golden2, ['tagged'], 'tagged'],
      [3, golden3, ['basket'], [11]],
    ])('show reads format %i', async (_, entries, words, value) => {
      for (const [key, entry] of Object.entries(entries)) await opened.store.set(key, Buffer.from(entry, 'base64'));
      expect(await json('show', ...words)).toMatchObject([{ served: true, value }]);
    });
  });
}
