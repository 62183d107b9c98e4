import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { chunksOf } from '../../../../test/support/streams';
import { logSuite } from '../../../../test/support/stores/log-suite';
import { closeStores, openStore } from '../../../../test/support/stores/stores';

const newId = () => randomBytes(16).toString('hex');
const hexOf = (bytes) => bytes && Buffer.from(bytes).toString('hex');
/** Not UTF-8, and long enough that its size is not one byte of ASCII. */
const BYTES = Buffer.alloc(200, Buffer.of(0xff, 0x00, 0x89));

/** Every request of a store on Redis or PostgreSQL, quickly enough to run on each client and setting. */
export function serverSuite(specOf) {
  let init, store, prefix;
  beforeAll(async () => ({ init, store } = await openStore(specOf())));
  afterAll(closeStores);
  beforeEach(() => (prefix = `memokit/${newId()}/`));
  /** Thirty are enough to reach every node of a cluster. */
  const keysOf = (length = 30) => Array.from({ length }, (_, i) => prefix + i);
  const acquire = (key, id, lease = 60_000) => store.locks.acquire(key, { owner: id, term: id }, lease);

  describe('its logs', () => logSuite(() => store));

  test('calls hit until they are deleted or cleared', async () => {
    const errors = [];
    const fn = jest.fn(() => BYTES);
    const f = init({ onError: (error) => errors.push(error) })(fn, newId(), { maxAge: 1e6 });
    async function runsAfterCalls() {
      const results = await Promise.all(keysOf().map((key) => f(key)));
      expect(new Set(results.map(hexOf))).toEqual(new Set([hexOf(BYTES)]));
      return fn.mock.calls.length;
    }
    expect([await runsAfterCalls(), await runsAfterCalls()]).toEqual([30, 30]);
    await f.delete(`${prefix}0`);
    expect(await runsAfterCalls()).toBe(31);
    await f.clear();
    expect([await runsAfterCalls(), errors]).toEqual([61, []]);
  });

  test('list gives every key under a prefix, with its size', async () => {
    await Promise.all([...keysOf(), `${prefix.slice(0, -1)}x/0`].map((key) => store.set(key, BYTES)));
    const sizes = (await chunksOf(store.list(prefix))).map(({ key, size }) => [key, size]);
    expect(new Map(sizes)).toEqual(new Map(keysOf().map((key) => [key, BYTES.length])));
  });

  test('getMany gives the bytes of each key, in order', async () => {
    const stored = new Map(keysOf().map((key, i) => [key, Buffer.alloc(i, 0xff)]));
    await Promise.all([...stored].map(([key, bytes]) => store.set(key, bytes)));
    const keys = [...keysOf(500).reverse(), `${prefix}7`];
    expect(Array.from(await store.getMany(keys), hexOf)).toEqual(keys.map((key) => hexOf(stored.get(key))));
    expect(await store.getMany([])).toHaveLength(0);
  });

  test('setIfLocked stores only while the lock has its term, whoever holds it', async () => {
    const [key, term] = [`${prefix}0`, newId()];
    const write = async (byte) => [
      await store.setIfLocked(key, Uint8Array.of(byte), term),
      hexOf(await store.get(key)),
    ];
    expect(await write(1)).toEqual([false, undefined]);
    await acquire(key, term, 1);
    expect(await write(2)).toEqual([true, '02']);
    await sleep(5);
    expect((await acquire(key, newId())).owner).not.toBe(term);
    expect(await write(3)).toEqual([true, '03']);
    await store.locks.release(key);
    await acquire(key, newId());
    expect(await write(4)).toEqual([false, '03']);
  });

  test('releaseAll ends every lock under a prefix, and no other', async () => {
    const keys = [`${prefix.slice(0, -1)}x/0`, ...keysOf()];
    await Promise.all(keys.map((key) => acquire(key, 'a')));
    await store.locks.releaseAll(prefix);
    const stored = await Promise.all(keys.map((key) => store.setIfLocked(key, BYTES, 'a', 60_000)));
    expect(stored).toEqual(keys.map((_, i) => i === 0));
  });

  test('all who contend for a lock are told of one owner', async () => {
    const claims = await Promise.all(keysOf().map(() => acquire(`${prefix}0`, newId())));
    expect(new Set(claims.map(({ owner }) => owner)).size).toBe(1);
  });
}
