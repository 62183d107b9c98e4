import { until } from '../../../test/support/async';
import { chunksOf } from '../../../test/support/streams';
import { slotOf } from '../src/redis/slots';
import { documentedAcl, REDIS_CLIENTS } from './support/server-clients';
import { serverSuite } from './support/server-suite';
import { describeWithRedis, startCluster } from './support/servers';
import { closeStores, openStore, race } from '../../../test/support/stores/stores';

const KEYS = Array.from({ length: 30 }, (_, i) => `spread/${i}`);

describeWithRedis('Redis Cluster', () => {
  let cluster;
  beforeAll(async () => (cluster = await startCluster()));
  const specOf = (spec) => ({ topology: 'cluster', port: cluster.port, ...spec });
  const onEachNode = (...words) => Promise.all(cluster.nodes.map((node) => node.cli(...words)));

  describe.each(REDIS_CLIENTS)('with %s', (_, client) =>
    serverSuite(() => specOf({ ...client, keyPrefix: '[é]:', options: { prefix: 'a*:' } })),
  );

  describe('with a hash tag in the prefix', () => serverSuite(() => specOf({ kind: 'ioredis', keyPrefix: '{app}:' })));

  describe.each(['node-redis', 'ioredis'])('with %s and the documented ACL', (kind) => {
    const user = { username: 'memokit', password: 'secret' };
    beforeAll(async () => {
      await onEachNode(...documentedAcl());
    });
    afterEach(async () => expect(await onEachNode('acl', 'log')).toEqual(['', '', '']));
    serverSuite(() => specOf({ kind, settings: kind === 'ioredis' ? { redisOptions: user } : { defaults: user } }));
  });

  describe('on the nodes', () => {
    afterEach(closeStores);

    test('a key has the slot that the server gives it', async () => {
      for (const key of ['memokit/a', 'é', 'a{b}c{d}', 'a{}{b}', 'a{{b}}', 'a}b{'])
        expect([key, slotOf(key)]).toEqual([key, Number(await cluster.nodes[0].cli('cluster', 'keyslot', key))]);
    });

    test('entries keep their keys, are spread over the nodes, and are listed by a client that has yet to connect', async () => {
      const { store } = await openStore(specOf({ kind: 'node-redis', keyPrefix: 'k:' }));
      await Promise.all(KEYS.map((key) => store.set(key, Buffer.of(1))));
      const held = await onEachNode('keys', 'k:spread/*');
      expect(held.flatMap((keys) => keys.split('\n')).sort()).toEqual(KEYS.map((key) => `k:${key}`).sort());
      const second = await openStore(specOf({ kind: 'ioredis', keyPrefix: 'k:' }));
      expect(await chunksOf(second.store.list('spread/'))).toHaveLength(KEYS.length);
    });

    test('processes with either client share one computation', async () => {
      const body = `console.log(await init()(() => sleep(300, process.pid), 'cold')());`;
      const pids = await Promise.all(['node-redis', 'ioredis'].map((kind) => race(1, specOf({ kind }), body)));
      expect(pids.flat()).toEqual([expect.stringMatching(/^\d+$/), pids[0][0]]);
    });

    test('scaleReads is not asked where to read an entry', async () => {
      const scaleReads = jest.fn((nodes) => nodes[0]);
      const { store, client } = await openStore(specOf({ kind: 'ioredis', settings: { scaleReads } }));
      await store.set('scaled', Buffer.of(0xff));
      expect([[...(await store.get('scaled'))], await store.get('none')]).toEqual([[0xff], undefined]);
      await client.get('scaled');
      expect(scaleReads).toHaveBeenCalledTimes(1);
    });

    test.each(['{', '}', '{}'])('the prefix %s is refused, as no lock could share a slot', async (prefix) => {
      await expect(openStore(specOf({ kind: 'node-redis', options: { prefix } }))).rejects.toThrow(/^prefix takes/);
    });

    test('clear rejects while a slot is moving', async () => {
      const [from, to] = cluster.nodes;
      const f = (await openStore(specOf({ kind: 'node-redis' }))).init()(() => 1, 'moving');
      await from.cli('cluster', 'setslot', 0, 'migrating', await to.cli('cluster', 'myid'));
      await expect(f.clear()).rejects.toThrow('is moving slots');
      await from.cli('cluster', 'setslot', 0, 'stable');
      await f.clear();
    });
  });

  describe('when a node is lost', () => {
    const errors = new Set();
    const doubles = KEYS.map((_, n) => n * 2);
    const callAll = (f) => Promise.all(KEYS.map((_, n) => f(n)));
    let users, results;

    // One loss for all clients, as a node takes seconds to come back.
    beforeAll(async () => {
      let stopped;
      const double = async (n) => (await (stopped ??= cluster.nodes[2].stop()), n * 2);
      users = {};
      for (const [name, client] of REDIS_CLIENTS) {
        const { init, store } = await openStore(specOf(client));
        await store.getMany(KEYS);
        users[name] = { store, f: init({ storeTimeout: 500, onError: () => errors.add(name) })(double, name) };
      }
      results = await Promise.all(Object.values(users).map(({ f }) => callAll(f)));
    });
    afterAll(closeStores);
    const names = REDIS_CLIENTS.map(([name]) => name);

    test('calls that were running give their results, and the loss is reported', () => {
      expect([results, errors]).toEqual([names.map(() => doubles), new Set(names)]);
    });

    test.each(names)('%s goes on with the other nodes, and rejects what needs them all', async (name) => {
      const { store, f } = users[name];
      const key = KEYS.find((key) => slotOf(key) < 5461);
      await store.set(key, Buffer.of(1));
      expect(await store.getMany([key])).toHaveLength(1);
      const needAll = [
        chunksOf(store.list('spread/')),
        store.locks.releaseAll('spread/'),
        store.getMany(KEYS),
        f.clear(),
      ];
      expect((await Promise.allSettled(needAll)).map(({ status }) => status)).toEqual(Array(4).fill('rejected'));
    });

    test('it is used again once it is back', async () => {
      await cluster.nodes[2].resume();
      await cluster.waitUntilUp();
      const succeeds = (work) =>
        work.then(
          () => true,
          () => false,
        );
      for (const { store, f } of Object.values(users)) {
        await until(() => succeeds(Promise.all(KEYS.map((key) => store.set(key, Buffer.of(2))))));
        await until(() => succeeds(f.clear()));
        expect((await store.getMany(KEYS)).every((bytes) => bytes[0] === 2)).toBe(true);
      }
    });
  });
});
