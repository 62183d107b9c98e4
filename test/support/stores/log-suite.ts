import { randomBytes, randomUUID } from 'node:crypto';

const hexOf = (bytes) => Buffer.from(bytes).toString('hex');
const MISSING = { length: 0, head: '', rest: '' };
/** Every value of a byte, so it is not UTF-8. */
const BYTES = Buffer.from(Array.from({ length: 256 }, (_, i) => 255 - i));
const partOf = (log, from) => ({
  length: log.length,
  head: hexOf(log.subarray(0, 16)),
  rest: hexOf(log.subarray(from)),
});

/** What `store.logs` must do. */
export function logSuite(storeOf) {
  let store, logs, key;
  beforeEach(() => {
    store = storeOf();
    logs = store.logs;
    key = `memokit/${randomUUID()}/log`;
  });
  const readAll = async (places) =>
    Array.from(await logs.read(places), ({ length, head, rest }) => ({ length, head: hexOf(head), rest: hexOf(rest) }));
  const beginEmpty = (key) => store.set(key, new Uint8Array());
  const read = async (from = 0) => (await readAll([{ key, from }]))[0];

  test('a log that is missing is empty, and can be removed', async () => {
    await logs.remove(key);
    expect([await read(), await read(100)]).toEqual([MISSING, MISSING]);
  });

  test('append makes a log, which the server may begin with 8 bytes of its own', async () => {
    const length = await logs.append(key, BYTES);
    expect([256, 264]).toContain(length);
    expect(await read(length - 256)).toMatchObject({ length, rest: hexOf(BYTES) });
  });

  test('append gives the new length, and read gives the head and the bytes from any offset', async () => {
    await beginEmpty(key);
    expect(await logs.append(key, BYTES.subarray(0, 8))).toBe(8);
    expect(await read()).toEqual(partOf(BYTES.subarray(0, 8), 0));
    expect(await logs.append(key, new Uint8Array(BYTES).subarray(8))).toBe(256);
    for (const from of [0, 1, 16, 255, 256, 257, 32_768]) expect(await read(from)).toEqual(partOf(BYTES, from));
  });

  test('many logs are read in order, each from its own offset', async () => {
    // Thirty are enough to reach every node of a cluster.
    const contents = Array.from({ length: 30 }, (_, i) => randomBytes(i % 3 && 8 * i));
    await Promise.all(contents.map((bytes, i) => bytes.length > 0 && store.set(key + i, bytes)));
    const places = contents.map((_, i) => ({ key: key + i, from: i }));
    expect(await readAll(places)).toEqual(contents.map(partOf));
  });

  test('appends that overlap are all kept, and each is whole', async () => {
    const lines = Array.from({ length: 100 }, () => randomBytes(8));
    await beginEmpty(key);
    const lengths = await Promise.all(lines.map((line) => logs.append(key, line)));
    expect(Math.max(...lengths)).toBe(800);
    expect((await read()).rest.match(/.{16}/g).sort()).toEqual(lines.map(hexOf).sort());
  });

  test('a log can be longer than 32 KiB', async () => {
    const bytes = randomBytes(40_000);
    await beginEmpty(key);
    await logs.append(key, bytes);
    expect(await read(8)).toEqual(partOf(bytes, 8));
  });

  test('set replaces a log, append goes on from there, and remove or delete ends it', async () => {
    await logs.append(key, randomBytes(64));
    await store.set(key, BYTES.subarray(0, 16));
    expect(await logs.append(key, BYTES.subarray(16))).toBe(256);
    expect(await read()).toEqual(partOf(BYTES, 0));
    await logs.remove(key);
    expect([await read(), await store.get(key)]).toEqual([MISSING, undefined]);
    await logs.append(key, BYTES);
    await store.delete(key);
    expect(await read()).toEqual(MISSING);
  });
}
