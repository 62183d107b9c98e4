import { Readable } from 'node:stream';
import { deserialize, serialize } from 'node:v8';
import fc from 'fast-check';
import { heapGrowth } from '../../../test/support/memory';
import { bytesOf, digestOf } from '../../../test/support/streams';
import { contentOf, make } from './setting';

async function hitFor(value, options?) {
  const f = make(() => value, options);
  await f();
  const hit = await f();
  expect([f.runs(), f.errors]).toEqual([1, []]);
  return hit;
}

test('any value comes back as it was', async () => {
  const text = fc.oneof(fc.string(), fc.constantFrom('\ud800', 'a\udc00', '😀', '\u2028\0'));
  const anything = fc.anything({
    ...{ withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true, withSparseArray: true },
    key: text.filter((key) => key !== '__proto__'),
    values: [text, fc.double(), fc.boolean(), fc.constantFrom(null, undefined), fc.uint8Array().map(Buffer.from)],
  });
  await fc.assert(
    fc.asyncProperty(fc.oneof(anything, fc.json().map(JSON.parse)), async (value) => {
      expect(await hitFor(value)).toStrictEqual(value);
    }),
    { numRuns: 400 },
  );
});

test('so do cycles, shared parts, errors and an own __proto__ in JSON data', async () => {
  const shared = { self: null };
  shared.self = shared;
  const plain = {};
  const error = Object.assign(new RangeError('far', { cause: 1n }), { code: 'FAR' });
  const [cyclic, [first, second], revived] = [await hitFor(shared), await hitFor([plain, plain]), await hitFor(error)];
  expect([cyclic.self === cyclic, first === second, revived instanceof RangeError]).toEqual([true, true, true]);
  expect([revived.message, revived.cause, revived.stack, { ...revived }]).toEqual([
    'far',
    1n,
    error.stack,
    { code: 'FAR' },
  ]);
  expect(Object.keys(await hitFor(JSON.parse('{"__proto__":1}')))).toEqual(['__proto__']);
});

test.each([
  ['a function', { run() {} }],
  ['an instance', [new (class Point {})()]],
  ['a subclass of Map', new (class Registry extends Map {})()],
  ['a subclass of Error', new (class HttpError extends Error {})()],
  ['a match', /(?<a>a)/.exec('a')],
  ['a symbol for a name', { [Symbol('s')]: 1 }],
])('%s is returned, reported and not stored', async (_, value) => {
  const f = make(() => value);
  expect(await f()).toBe(value);
  expect([f.errors, f.store.entries.size]).toEqual([['ERR_MEMOKIT_UNSTORABLE'], 0]);
});

test('a codec replaces the default, with text or with bytes', async () => {
  const text = { encode: (url) => url.href, decode: (href) => `decoded ${href}` };
  expect(await hitFor(new URL('a:b'), { codec: text })).toBe('decoded a:b');
  expect(await hitFor([1n], { codec: { encode: serialize, decode: deserialize } })).toEqual([1n]);
});

describe.each([
  ['a value', () => ({ at: new Date(5), text: 'value' })],
  ['a stream', () => Readable.from(['ab', 'cd', 'ab'])],
])('the entry of %s', (_, fn) => {
  async function expectMiss(change) {
    const f = make(fn);
    await contentOf(await f());
    const [[key, bytes]] = f.store.entries;
    f.store.entries.set(key, change(Buffer.from(bytes)));
    expect([await contentOf(await f()), f.runs(), await f.has()]).toEqual([await contentOf(fn()), 2, true]);
  }

  test('is a miss with any byte changed', async () => {
    await fc.assert(
      fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 255 }), (at, mask) =>
        expectMiss((bytes) => ((bytes[at % bytes.length] ^= mask), bytes)),
      ),
      { numRuns: 600 },
    );
  });

  test('is a miss when cut anywhere', async () => {
    for (let at = 0; at < 160; at++) await expectMiss((bytes) => bytes.subarray(0, at % bytes.length));
  });

  test("is a miss under another call's key", async () => {
    const f = make(fn);
    for (const key of [1, 2]) await contentOf(await f(key));
    const [[, first], [second]] = f.store.entries;
    f.store.entries.set(second, first);
    expect([await f.has(1), await f.has(2)]).toEqual([true, false]);
  });
});

test('a length of 4 GiB in a small entry takes no memory', async () => {
  const f = make(() => 'small');
  await f();
  const [bytes] = f.store.entries.values();
  bytes.writeUInt32BE(2 ** 32 - 1, 55);
  let most = 0;
  f.store.get = async () =>
    (async function* () {
      for (const byte of bytes) yield ((most = Math.max(most, process.memoryUsage().arrayBuffers)), Buffer.of(byte));
    })();
  const before = process.memoryUsage().arrayBuffers;
  expect([await f.has(), most > 0, most - before < 2 ** 20]).toEqual([false, true, true]);
});

test('a long stream that is damaged late ends in an error, and the next call repairs it', async () => {
  const f = make(() => bytesOf(2 ** 23));
  const whole = await digestOf(await f());
  const [[key, bytes]] = f.store.entries;
  f.store.entries.set(key, bytes.subarray(0, -21));
  await expect(digestOf(await f())).rejects.toThrow('it is cut short');
  expect([await digestOf(await f()), f.runs()]).toEqual([whole, 2]);
});

test('keys that never repeat leave nothing in memory', async () => {
  const f = make((n) => n, {}, { get() {}, set() {}, delete() {} });
  const growth = await heapGrowth(async () => {
    for (let n = 0; n < 10_000; n++) await f(n);
  });
  expect([growth < 2 ** 21, f.runs()]).toEqual([true, 10_000]);
});
