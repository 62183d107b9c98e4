import { until } from '../../../test/support/async';
import { closeStores, openStore } from '../../../test/support/stores/stores';
import { documentedAcl } from './support/server-clients';
import { reservePort } from './support/ports';
import { describeWithRedis, startRedis } from './support/servers';

describeWithRedis('Redis as it is deployed', () => {
  let server, errors;
  afterEach(() => closeStores().then(server.stop));

  async function open(kind, spec?, options?) {
    errors = [];
    const opened = await openStore({ kind, port: server.port, ...spec });
    return { ...opened, persist: opened.init({ onError: (error) => errors.push(error.message), ...options }) };
  }
  const start = async (...settings) => (server = await startRedis(settings));
  const startSmall = (policy) => start('--maxmemory', '3mb', '--maxmemory-policy', policy);
  const REMEDY = expect.stringMatching(/OOM.*Set maxmemory-policy to allkeys-lru/);

  describe.each(['node-redis', 'ioredis'])('with %s', (kind) => {
    describe.each(['volatile-lru', 'volatile-ttl', 'noeviction'])('full under %s', (policy) => {
      test.each([1000, 20_000, 300_000])(
        'the first result of %i bytes that is not stored is reported',
        async (size) => {
          await startSmall(policy);
          await server.cli(...documentedAcl());
          const { persist } = await open(kind, { settings: { username: 'memokit', password: 'secret' } });
          const f = persist(() => Buffer.alloc(size), 'filling');
          for (let n = 0; errors.length === 0; n++) {
            await f(n);
            if (errors.length === 0) expect(await f.has(n)).toBe(true);
          }
          expect(errors[0]).toEqual(REMEDY);
        },
      );
    });

    test('a lock that is evicted in mid-run is reported by its renewal', async () => {
      await startSmall('volatile-lru');
      const { persist } = await open(kind, {}, { lockLease: 100 });
      const f = persist(async () => {
        await server.cli('config', 'set', 'maxmemory', 1);
        await until(() => errors.length > 0);
      }, 'long');
      await f();
      expect(errors[0]).toEqual(REMEDY);
    });

    test.each(['allkeys-lru', 'volatile-lru'])(
      'a delete on a server that evicts well is no error: %s',
      async (policy) => {
        await startSmall(policy);
        const [first, second] = [await open(kind), await open(kind)];
        for (let n = 0; n < 300; n++) await first.store.set(`old/${n}`, Buffer.alloc(20_000), 1e6);
        await first.store.locks.acquire('key', { owner: 'a', term: 'a' }, 60_000);
        await second.store.locks.release('key');
        expect(await server.cli('info', 'stats')).toMatch(/evicted_keys:[1-9]/);
        expect(await first.store.setIfLocked('key', Buffer.of(1), 'a')).toBe(false);
      },
    );

    test('on an endpoint in cluster mode, the error names a prefix that works', async () => {
      await start('--cluster-enabled', 'yes', '--cluster-port', await reservePort());
      await server.cli('cluster', 'addslotsrange', 0, 16_383);
      await until(async () => (await server.cli('cluster', 'info')).includes('state:ok'));
      await (await open(kind, { options: { prefix: 'app:' } })).persist(() => 1, 'plain')();
      const [, prefix] = /^CROSSSLOT.* prefix: '(.*?)'/.exec(errors[0]);
      const fn = jest.fn((n) => n);
      const f = (await open(kind, { options: { prefix } })).persist(fn, 'tagged', { tags: () => ['a', 'b'] });
      for (let round = 0; round < 2; round++) await Promise.all([f(1), f(2)]);
      await f.clear();
      expect([prefix, fn.mock.calls.length, await f.has(1), errors]).toEqual(['{memokit}:app:', 2, false, []]);
    });
  });

  test('writes that the server holds up leave a pool its other connections', async () => {
    await start();
    const { store, client } = await open('node-redis', { topology: 'pool' });
    await server.cli('client', 'pause', 60_000, 'write');
    const writes = Array.from({ length: 200 }, (_, n) => store.set(`${n}`, Buffer.of(1)));
    await until(() => client.clientsInUse >= 16);
    expect([client.clientsInUse, await client.get('other')]).toEqual([16, null]);
    await server.cli('client', 'unpause');
    await Promise.all(writes);
  });

  test('a restart brings back what was deleted since the last snapshot', async () => {
    await start();
    const { store } = await open('ioredis');
    await store.set('key', Buffer.of(1));
    await server.cli('save');
    await store.delete('key');
    await server.stop();
    await server.resume();
    expect([...(await store.get('key'))]).toEqual([1]);
  });
});
