import { initMemoize } from '@memokit/persistent';
import { postgresStore } from '@memokit/stores';
import { until } from '../../../test/support/async';
import { chunksOf } from '../../../test/support/streams';
import { lockSuite, outageSuite } from '../../../test/support/stores/lock-suite';
import { sampleOf } from './support/server-clients';
import { serverSuite } from './support/server-suite';
import { describeWithPostgres, startPostgres } from './support/servers';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { closeStores, openStore } from '../../../test/support/stores/stores';

describeWithPostgres('PostgreSQL', () => {
  let server;
  beforeAll(async () => (server = await startPostgres()));
  const specOf = (options?, max?) => ({ kind: 'postgres', port: server.port, options, max });

  describe('as a store', () => storeSuite(() => specOf({ table: 'odd"; DROP $1 $$ \'\\ --' }), { buffers: true }));
  describe('as a lock, on a pool of one connection', () => lockSuite(() => specOf({}, 1)));
  describe('in an outage', () => outageSuite(specOf, () => server));

  const isolation = (level) => ({ options: `-c default_transaction_isolation=${level.replace(' ', '\\ ')}` });

  describe.each([
    ['a pool', {}],
    ['one client', { isOneClient: true }],
    ['binary results', { settings: { binary: true } }],
    ['no type parsers', { settings: { types: { getTypeParser: () => (text) => text } } }],
    ['repeatable read', { settings: isolation('repeatable read') }],
    ['serializable', { settings: isolation('serializable') }],
  ])('with %s', (_, spec) => serverSuite(() => ({ ...specOf(), ...spec })));

  describe('with the documented tables and a role that cannot create', () => {
    const asApp = (options?) => ({ ...specOf(options), settings: { user: 'app', database: 'granted' } });
    beforeAll(async () => {
      const { client } = await openStore(specOf());
      await client.query('CREATE ROLE app LOGIN');
      await client.query('CREATE DATABASE granted');
      const owner = await openStore({ ...specOf(), settings: { database: 'granted' } });
      await owner.client.query('REVOKE CREATE ON SCHEMA public FROM PUBLIC');
      await owner.client.query(sampleOf('stores/postgres.md', /<<'SQL'\n(.*?)\nSQL/s));
    });
    serverSuite(asApp);

    test('a missing table is named', async () => {
      const { store } = await openStore(asApp({ table: 'absent' }));
      await expect(store.get('a')).rejects.toThrow('There is no table "absent"');
    });
  });

  describe('on the server', () => {
    afterEach(closeStores);
    const openClient = (options?, settings?) => openStore({ ...specOf(options), isOneClient: true, settings });
    const claim = { owner: 'a', term: 'a' };
    const untilBlocked = ({ client }) =>
      until(async () => (await client.query('SELECT FROM pg_locks WHERE NOT granted')).rowCount > 0);

    test('it is given as many requests as its share of the connections', async () => {
      const opened = [await openStore(specOf()), await openStore(specOf({}, 3)), await openClient()];
      expect(opened.map(({ store }) => store.concurrency)).toEqual([7, 2, 1]);
    });

    test('while the table is locked, the stores on a pool leave the application a connection', async () => {
      const [{ client: pool }, locker] = [await openStore(specOf({}, 4)), await openClient()];
      const errors = new Set();
      const fns = [1, 2].map(() => {
        const options = { storeTimeout: 20, onError: (error) => errors.add(error.name) };
        return initMemoize(postgresStore(pool, { table: 'locked' }), options)((n) => n, `locked ${Math.random()}`);
      });
      await postgresStore(pool, { table: 'locked' }).get('a');
      await locker.client.query('BEGIN; LOCK TABLE locked, locked_locks');
      try {
        for (let n = 0; n < 5; n++) expect(await Promise.all(fns.map((f) => f(n)))).toEqual([n, n]);
        expect([errors, pool.waitingCount]).toEqual([new Set(['TimeoutError']), 0]);
        expect(pool.totalCount - pool.idleCount).toBe(3);
        expect((await pool.query('SELECT 1')).rowCount).toBe(1);
      } finally {
        await locker.client.query('COMMIT');
      }
      expect(await postgresStore(pool, { table: 'locked' }).get('a')).toBeUndefined();
    });

    test('first use leaves a transaction alive, also after the tables were rolled back', async () => {
      const { store, client } = await openClient({ table: 'in_transaction' });
      for (const end of ['ROLLBACK', 'COMMIT']) {
        await client.query('BEGIN');
        expect(await store.get('a')).toBeUndefined();
        await store.set('a', Buffer.of(1));
        expect((await client.query(end)).command).toBe(end);
      }
      expect([...(await store.get('a'))]).toEqual([1]);
    });

    test('a conflict inside a transaction is reported as itself', async () => {
      const [first, second] = [await openClient(), await openClient()];
      await first.store.set('conflict', Buffer.of(1));
      await first.client.query('BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1');
      await second.store.set('conflict', Buffer.of(2));
      await expect(first.store.set('conflict', Buffer.of(3))).rejects.toMatchObject({ code: '40001' });
    });

    test.each(['read committed', 'repeatable read'])(
      'setIfLocked loses to a release that has begun: %s',
      async (level) => {
        const [writer, releaser] = [await openClient({}, isolation(level)), await openClient()];
        await writer.store.locks.acquire(level, claim, 60_000);
        await releaser.client.query('BEGIN');
        await releaser.store.locks.release(level);
        const writing = writer.store.setIfLocked(level, Buffer.of(1), 'a');
        await Promise.race([writing, untilBlocked(releaser)]);
        await releaser.client.query('COMMIT');
        expect([await writing, await writer.store.get(level)]).toEqual([false, undefined]);
      },
    );

    test('a release waits for a setIfLocked that has begun', async () => {
      const [writer, releaser] = [await openClient(), await openClient()];
      await writer.store.locks.acquire('begun', claim, 60_000);
      await writer.client.query('BEGIN');
      await writer.store.setIfLocked('begun', Buffer.of(1), 'a');
      const deleting = releaser.store.locks.release('begun').then(() => releaser.store.delete('begun'));
      await Promise.race([deleting, untilBlocked(writer)]);
      await writer.client.query('COMMIT');
      await deleting;
      expect(await writer.store.get('begun')).toBeUndefined();
    });
  });

  describe('its table', () => {
    afterEach(closeStores);

    test('is made by many at once, in the given schema, and again after it is dropped', async () => {
      const { store, client } = await openStore(specOf({ schema: 'My Schema' }));
      await client.query('CREATE SCHEMA "My Schema"');
      for (let round = 0; round < 10; round++) {
        await Promise.all([...'abcdefgh'].map((key) => store.set(key, Buffer.from(key), 60_000)));
        expect((await client.query('SELECT key FROM "My Schema".memokit WHERE expires_at > now()')).rowCount).toBe(8);
        await client.query('DROP TABLE "My Schema".memokit, "My Schema".memokit_locks');
      }
    });

    test('is listed in pages', async () => {
      const { store } = await openStore(specOf({ table: 'paged' }));
      await Promise.all(Array.from({ length: 2001 }, (_, i) => store.set(`${i ? 'a%' : 'ab'}/${i}`, Buffer.alloc(1))));
      expect(new Set((await chunksOf(store.list('a%/'))).map(({ key }) => key)).size).toBe(2000);
    });
  });
});

test('a client that gives no rows is named as the cause', async () => {
  await expect(postgresStore({ query: async () => ({}) }).get('a')).rejects.toThrow('a client whose query gives rows');
});

test('refuses a name that would be cut short', () => {
  expect(() => postgresStore({ query() {} }, { table: 'é'.repeat(29) })).toThrow(
    /^table takes a name of 1 to 57 bytes/,
  );
});
