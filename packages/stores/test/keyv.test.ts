import { setTimeout as sleep } from 'node:timers/promises';
import { initMemoize } from '@memokit/persistent';
import { keyvStore } from '@memokit/stores';
import { chunksOf } from '../../../test/support/streams';
import { describeWithPostgres, describeWithRedis, startPostgres, startRedis } from './support/servers';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { closeStores, driver, openStore } from '../../../test/support/stores/stores';

const { Keyv } = driver('keyv');

describe('as a store', () => storeSuite(() => ({ kind: 'keyv' }), { buffers: true, isShared: false }));

test("a failing adapter's error is heard, though Keyv resolves", async () => {
  const down = () => Promise.reject(new Error('down'));
  const errors = [];
  const keyv = new Keyv({ store: { get() {}, set: down, delete: down, clear() {} } });
  const f = initMemoize(keyvStore(keyv), { onError: (error) => errors.push(error.message) })(() => 1, 'failing');
  expect([await f(), errors]).toEqual([1, ['down']]);
  await expect(f.delete()).rejects.toThrow('down');
  await expect(f.clear()).rejects.toThrow('needs a store that can list');
});

test('the longest key fits the 255 characters of its narrowest adapter', async () => {
  const [map, name] = [new Map(), 'N'.repeat(500)];
  const f = initMemoize(keyvStore(new Keyv(map)), { name, version: name, readLegacy: true })(() => 1, name, {
    version: name,
  });
  await f.refresh();
  expect([...map.keys()].map((key) => key.length + 'index/'.length <= 255)).toEqual([true, true]);
});

const SETTINGS = [
  ['the default namespace', {}],
  ['a colon in the namespace', { namespace: 'a:b' }],
  ['no namespace', { namespace: undefined }],
  ['no key prefix', { namespace: 'bare', useKeyPrefix: false }],
];
/** More than a page of any adapter. */
const NUMBERS = Array.from({ length: 25 }, (_, n) => n);

function clearSuite(specOf) {
  afterEach(closeStores);

  test.each(SETTINGS)('entries are found, sized and cleared with %s', async (_, settings) => {
    const { init, store } = await openStore({ kind: 'keyv', ...specOf(), settings });
    const [f, other] = ['cleared', 'kept'].map((name) => init()(Math.random, name));
    const values = await Promise.all([other(), ...NUMBERS.map((n) => f(n))]);
    expect(await Promise.all([other(), ...NUMBERS.map((n) => f(n))])).toEqual(values);
    const listed = await chunksOf(store.list('memokit/app/1/cleared/'));
    expect([listed.length, listed[0].size]).toEqual([25, (await store.get(listed[0].key)).length]);
    await f.clear();
    expect(await Promise.all([other.has(), ...NUMBERS.map((n) => f.has(n))])).toEqual([
      true,
      ...NUMBERS.map(() => false),
    ]);
  });
}

describe.each(['keyv-4', 'keyv', 'keyv-6'])('%s in memory', (library) => {
  clearSuite(() => ({ library }));

  test("a failed read is a store failure, and outdates no other entry of the call's tag", async () => {
    const { init, rows } = await openStore({ kind: 'keyv', library });
    const [errors, fn] = [new Set(), jest.fn((n) => n)];
    const f = init({ onError: (error) => errors.add(error.message) })(fn, `tagged-${library}`, { tags: () => ['t'] });
    await f(1);
    rows.get = (key) => {
      if (key.includes('~tags')) throw new Error('down');
      return Map.prototype.get.call(rows, key);
    };
    expect([await f(2), errors]).toEqual([2, new Set(['down'])]);
    delete rows.get;
    expect([await f(1), fn.mock.calls.length]).toEqual([1, 2]);
  });

  test("clear leaves nothing of its own, and passes over others' rows", async () => {
    const { init, rows } = await openStore({ kind: 'keyv', library });
    rows.set('keyv:foreign', 'not JSON');
    const f = init()(() => 1, library);
    await f();
    await f.clear();
    expect([...rows.keys()]).toEqual(['keyv:foreign']);
  });
});

test('clear finds every entry among expired rows, on an adapter that pages by offset as @keyv/sqlite does', async () => {
  const rows = new Map();
  const store = {
    opts: { dialect: 'sqlite' },
    get: async (key) => rows.get(key),
    set: async (key, value) => void rows.set(key, value),
    delete: async (key) => rows.delete(key),
    clear() {},
    async *iterator() {
      for (let offset = 0; offset < rows.size; offset += 10) yield* [...rows].slice(offset, offset + 10);
    },
  };
  const f = initMemoize(keyvStore(new Keyv({ store })))((n) => n, 'offset', { maxAge: (n) => (n % 2 ? 1 : 1e6) });
  for (const n of NUMBERS) await f(n);
  await sleep(5);
  await f.clear();
  expect(rows.size).toBe(0);
});

describeWithRedis('on Redis', () => {
  let server;
  beforeAll(async () => (server = await startRedis()));
  const open = (settings?) => openStore({ kind: 'keyv', adapter: 'redis', port: server.port, settings });
  clearSuite(() => ({ adapter: 'redis', port: server.port }));

  test('an entry expires, and a foreign value does not stop clear', async () => {
    const f = (await open({ namespace: 'ttl' })).init()(() => 1, 'ttl', { maxAge: 1e6 });
    await f();
    expect(Number(await server.cli('pttl', await server.cli('keys', 'ttl:*')))).toBeGreaterThan(0);
    await server.cli('set', 'ttl::foreign', 'not JSON');
    await f.clear();
    expect(await server.cli('keys', 'ttl:*')).toBe('ttl::foreign');
  });

  test.each([true, false])('a full server is reported, and can be cleared, with emitErrors: %s', async (emitErrors) => {
    const errors = [];
    const f = (await open({ emitErrors })).init({ onError: (error) => errors.push(error.message) })(
      (n) => n,
      `full-${emitErrors}`,
    );
    await f(1);
    await server.cli('config', 'set', 'maxmemory', 1);
    try {
      expect([await f(2), await f.has(1), errors]).toEqual([2, true, [expect.stringMatching(/^OOM/)]]);
      await f.clear();
      expect(await f.has(1)).toBe(false);
    } finally {
      await server.cli('config', 'set', 'maxmemory', 0);
    }
  });

  test.each([true, false])('a read that the server refuses rejects, with emitErrors: %s', async (emitErrors) => {
    const { store, client } = await open({ namespace: 'refused', emitErrors });
    await server.cli('hset', 'refused::refused:a', 'not', 'a string');
    await expect(store.get('a')).rejects.toThrow('WRONGTYPE');
    expect(await client.get('a')).toBeUndefined();
  });

  test("another's error does not fail a miss", async () => {
    const { store, rows } = await open();
    const reading = store.get('absent');
    rows.emit('error', new Error('unrelated'));
    await expect(reading).resolves.toBeUndefined();
  });

  test("another's error does not fail a write", async () => {
    const { store, rows } = await open();
    const writing = store.set('a', Buffer.of(1));
    rows.emit('error', new Error('unrelated'));
    await expect(writing).resolves.toBeUndefined();
  });

  test('clear rejects in a namespace that the adapter takes for a pattern', async () => {
    const f = (await open({ namespace: 'tenant[1]' })).init()(() => 1, 'pattern');
    await f();
    await expect(f.clear()).rejects.toThrow('does not list the keys of this namespace');
  });
});

describeWithPostgres('on PostgreSQL', () => {
  let server;
  beforeAll(async () => (server = await startPostgres()));
  const open = (settings?) => openStore({ kind: 'keyv', adapter: 'postgres', port: server.port, settings });
  clearSuite(() => ({ adapter: 'postgres', port: server.port }));

  test('expired rows stay until prune', async () => {
    const { init, rows } = await open();
    const count = async () => (await rows.query("SELECT FROM keyv WHERE key LIKE '%/expired/%'")).length;
    const f = init()((n) => n, 'expired', { maxAge: 200 });
    await Promise.all(NUMBERS.map((n) => f(n)));
    await sleep(250);
    expect([await count(), await f.prune(), await count()]).toEqual([25, 25, 0]);
  });

  test.each([true, false])('a failed listing or delete rejects, with emitErrors: %s', async (emitErrors) => {
    const { store, rows } = await open({ emitErrors });
    await rows.query('DROP TABLE keyv');
    await expect(chunksOf(store.list('a/'))).rejects.toThrow('Iterator failed');
    await expect(store.delete('a')).rejects.toThrow('does not exist');
  });
});
