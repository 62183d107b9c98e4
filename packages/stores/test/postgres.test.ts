import { postgresStore } from '@memokit/stores';
import { chunksOf } from '../../../test/support/streams';
import { lockSuite, outageSuite } from './support/lock-suite';
import { describeWithPostgres, startPostgres } from './support/servers';
import { storeSuite } from './support/store-suite';
import { closeStores, openStore } from './support/stores';

describeWithPostgres('PostgreSQL', () => {
  let server;
  beforeAll(async () => (server = await startPostgres()));
  afterAll(() => server.stop());
  const specOf = (options?, max?) => ({ kind: 'postgres', port: server.port, options, max });

  describe('as a store', () => storeSuite(() => specOf({ table: 'odd"; DROP $1 --' }), { buffers: true }));
  describe('as a lock, on a pool of one connection', () => lockSuite(() => specOf({}, 1)));
  describe('in an outage', () => outageSuite(specOf, () => server));

  describe('its table', () => {
    afterEach(closeStores);

    test('is made by many at once, in the given schema, and again after it is dropped', async () => {
      const { store, client } = await openStore(specOf({ schema: 'My Schema' }));
      await client.query('CREATE SCHEMA "My Schema"');
      for (let round = 0; round < 10; round++) {
        await Promise.all([...'abcdefgh'].map((key) => store.set(key, Buffer.from(key), 1000)));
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

test('refuses a name that would be cut short', () => {
  expect(() => postgresStore({ query() {} }, { table: 'é'.repeat(29) })).toThrow(
    /^table takes a name of 1 to 57 bytes/,
  );
});
