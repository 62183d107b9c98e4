import { redisStore } from '@memokit/stores';
import { bytesOf, digestOf } from '../../../test/support/streams';
import { lockSuite, outageSuite } from './support/lock-suite';
import { describeWithRedis, startRedis } from './support/servers';
import { storeSuite } from './support/store-suite';
import { closeStores, driver, openStore } from './support/stores';

describeWithRedis('Redis', () => {
  let server;
  beforeAll(async () => (server = await startRedis()));

  describe.each(['node-redis', 'ioredis'])('%s', (kind) => {
    // Prefixes with the characters of a pattern, which also keep the two drivers' entries apart.
    const specOf = () => ({ kind, port: server.port, keyPrefix: `[${kind}]:`, options: { prefix: 'a*:' } });
    describe('as a store', () => storeSuite(specOf, { buffers: true }));
    describe('as a lock', () => lockSuite(specOf));
    describe('in an outage', () => outageSuite(specOf, () => server));
  });

  describe('on the server', () => {
    afterEach(closeStores);
    const open = (kind, options?) => openStore({ kind, port: server.port, keyPrefix: 'shared:', options });

    test('an entry expires with its windows, both drivers find it, and a hit is one command', async () => {
      const [first, second] = [await open('node-redis'), await open('ioredis')];
      const [f, g] = [first, second].map(({ init }) => init()(Math.random, 'ttl', { maxAge: 5e4, staleIfError: 5e4 }));
      const value = await f();
      const keys = await second.client.keys('shared:*');
      expect(keys).toEqual([expect.stringMatching(/^shared:memokit\/app\/1\/ttl\/latest\/\w{40}$/)]);
      expect(Math.round((await first.client.sendCommand(['PTTL', keys[0]])) / 5e4)).toBe(2);
      await second.client.config('RESETSTAT');
      expect(await g()).toBe(value);
      expect((await second.client.info('commandstats')).match(/cmdstat_(?!config).*?,/g)).toEqual([
        'cmdstat_get:calls=1,',
      ]);
    });

    test('maxBytes passes a larger result through', async () => {
      const { init } = await open('ioredis', { maxBytes: 1000 });
      const f = init({ onError() {} })(bytesOf, 'limited');
      for (const size of [500, 5000]) expect(await digestOf(await f(size))).toBe(await digestOf(bytesOf(size)));
      expect([await f.has(500), await f.has(5000)]).toEqual([true, false]);
    });
  });
});

test('refuses what is not a client of one server', () => {
  const nodes = [{ host: '127.0.0.1', port: 1 }];
  const clusters = [
    driver('redis').createCluster({ rootNodes: nodes.map((socket) => ({ socket })) }),
    new (driver('ioredis').Cluster)(nodes, { lazyConnect: true }),
  ];
  for (const client of ['redis://', ...clusters]) expect(() => redisStore(client)).toThrow(/^redisStore takes/);
});
