import { redisStore } from '@memokit/stores';
import { until } from '../../../test/support/async';
import { REDIS_CLIENTS } from './support/server-clients';
import { serverSuite } from './support/server-suite';
import { describeWithRedis, startSentinel } from './support/servers';
import { closeStores, openStore } from '../../../test/support/stores/stores';

describeWithRedis('Redis Sentinel', () => {
  let sentinel;
  beforeAll(async () => (sentinel = await startSentinel()));
  const specOf = (client) => ({ ...client, topology: 'sentinel', port: sentinel.port, keyPrefix: 's:' });

  describe.each(REDIS_CLIENTS)('with %s', (_, client) => serverSuite(() => specOf(client)));

  describe('on the servers', () => {
    afterEach(closeStores);

    test('a client that a sentinel lends works too, under its keyPrefix', async () => {
      const lent = await (await openStore(specOf({ kind: 'node-redis' }))).client.acquire();
      await redisStore(lent).set('lent', Buffer.from('value'));
      await lent.release();
      expect(await sentinel.master.cli('get', 's:lent')).toBe('value');
    });

    test('calls go on through a failover, and then hit on the new master', async () => {
      const fns = [];
      for (const [name, client] of REDIS_CLIENTS) {
        const { init } = await openStore(specOf(client));
        fns.push(init({ storeTimeout: 2000, onError() {} })((n) => n * 2, name));
      }
      const callAll = (n) => Promise.all(fns.map((f) => f(n)));
      const hasOne = (f) => f.has(1).catch(() => false);
      await until(async () => (await callAll(1), (await Promise.all(fns.map(hasOne))).every(Boolean)));
      await sentinel.master.cli('set', 'replicated', 'yes');
      await until(async () => (await sentinel.replica.cli('get', 'replicated')) === 'yes');
      await sentinel.master.stop();
      expect(await callAll(2)).toEqual(fns.map(() => 4));
      for (const f of fns) {
        await until(() => hasOne(f));
        await f.clear();
        expect(await f.has(1)).toBe(false);
      }
    });
  });
});
