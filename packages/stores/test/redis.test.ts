import { redisStore } from '@memokit/stores';
import { bytesOf, digestOf } from '../../../test/support/streams';
import { documentedAcl } from './support/server-clients';
import { redisSuite } from './support/redis-suite';
import { describeWithRedis, startRedis } from './support/servers';
import { serverSuite } from './support/server-suite';
import { closeStores, openStore } from '../../../test/support/stores/stores';

describeWithRedis('Redis', () => {
  let server;
  beforeAll(async () => (server = await startRedis()));

  describe('node-redis', () => redisSuite('node-redis', () => server));

  describe.each(['node-redis', 'ioredis'])('with %s and the documented ACL', (kind) => {
    beforeAll(async () => {
      expect(await server.cli(...documentedAcl())).toBe('OK');
    });
    afterEach(async () => expect(await server.cli('acl', 'log')).toBe(''));
    serverSuite(() => ({ kind, port: server.port, settings: { username: 'memokit', password: 'secret' } }));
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

    test("entries and locks are where earlier releases have them, under a pool's keyPrefix too", async () => {
      const spec = { kind: 'node-redis', topology: 'pool', keyPrefix: 'pool:', options: { prefix: 'p:' } };
      const { store } = await openStore({ ...spec, port: server.port });
      await store.set('a/b', Buffer.of(1));
      await store.locks.acquire('a/b', { owner: 'a', term: 'a' }, 60_000);
      expect(await server.cli('exists', 'pool:p:a/b', 'pool:p:lock/a/b')).toBe('2');
    });

    test('getMany is one command', async () => {
      const { store } = await open('node-redis');
      await server.cli('config', 'resetstat');
      await store.getMany(['a', 'b', 'c']);
      expect((await server.cli('info', 'commandstats')).match(/cmdstat_m?get.*?,/g)).toEqual(['cmdstat_mget:calls=1,']);
    });

    test('maxBytes passes a larger result through', async () => {
      const { init } = await open('ioredis', { maxBytes: 1000 });
      const f = init({ onError() {} })(bytesOf, 'limited');
      for (const size of [500, 5000]) expect(await digestOf(await f(size))).toBe(await digestOf(bytesOf(size)));
      expect([await f.has(500), await f.has(5000)]).toEqual([true, false]);
    });
  });
});

test('refuses what is not a client', () => {
  for (const client of ['redis://', { sendCommand() {} }])
    expect(() => redisStore(client)).toThrow(/^redisStore takes/);
});
