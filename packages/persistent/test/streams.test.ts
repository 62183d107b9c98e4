import { PassThrough, Readable } from 'node:stream';
import { withCollector } from '../../../test/support/processes';
import { bytesOf, chunksOf, digestOf } from '../../../test/support/streams';
import { make, mapStore } from './setting';
import { passTimeUntil, settle, stopTimers } from './time';

const MIB = 2 ** 20;
const webOf = (chunks) => Readable.toWeb(Readable.from(chunks));

test.each([
  ['Buffers', () => Readable.from([Buffer.from([0x89, 0xff])], { objectMode: false })],
  ['text', () => Readable.from([Buffer.from([0x89, 0xff])], { objectMode: false }).setEncoding('hex')],
  ['objects', () => Readable.from([{ at: new Date(0) }, 'text', 0, Buffer.of(1)])],
  ['web bytes', () => webOf([new Uint8Array([1, 2]), new Uint8Array(0)])],
  ['web text', () => webOf(['a', 'b'])],
])('a stream of %s is of the same kind on miss and hit', async (_, fn) => {
  const f = make(fn);
  const describe = async (stream) => [stream instanceof Readable, stream.readableObjectMode, await chunksOf(stream)];
  const plain = await describe(fn());
  expect([await describe(await f()), await describe(await f()), f.runs()]).toStrictEqual([plain, plain, 1]);
});

test('chunks reach the caller as they arrive, and nothing is stored before the end', async () => {
  const source = new PassThrough();
  const f = make(() => source);
  const chunks = (await f())[Symbol.asyncIterator]();
  source.write('first');
  expect([String((await chunks.next()).value), await f.has()]).toEqual(['first', false]);
  source.end();
  expect([(await chunks.next()).done, await f.has()]).toEqual([true, true]);
});

describe('the source is held back by', () => {
  function endless() {
    const source = new Readable({
      read: () => source.push(Buffer.alloc(MIB / 16), undefined, (source.given += MIB / 16)),
    });
    return Object.assign(source, { given: 0 });
  }

  test('a slow reader', async () => {
    const source = endless();
    const stream = await make(() => source)();
    await stream[Symbol.asyncIterator]().next();
    await settle();
    expect(source.given).toBeLessThan(MIB);
    stream.destroy();
  });

  test('a slow store, until that times out', async () => {
    stopTimers();
    const source = endless();
    const f = make(() => source, { storeTimeout: 300 }, { ...mapStore(), setStream: () => new Promise(() => {}) });
    const reading = (async () => {
      for await (const chunk of await f()) if (chunk && source.given > 8 * MIB) break;
    })();
    await settle();
    expect(source.given).toBeLessThan(2 * MIB);
    await passTimeUntil(reading);
    expect(f.errors).toEqual([expect.objectContaining({ name: 'TimeoutError' })]);
  });
});

test.each([1000, 20 * MIB])('concurrent callers each get all of %i bytes, in any order of reading', async (size) => {
  const f = make(() => bytesOf(size));
  const whole = await digestOf(bytesOf(size));
  for (let round = 0; round < 2; round++) {
    const streams = [...(await Promise.all([f(), f()])), await f()];
    for (const stream of streams.reverse()) expect(await digestOf(stream)).toBe(whole);
  }
  expect([f.runs(), f.errors]).toEqual([1, []]);
});

test('a caller who comes after the beginning is gone gets a whole stream too', async () => {
  const f = make(() => bytesOf(10 * MIB));
  const first = (await f())[Symbol.asyncIterator]();
  for (let size = 0; size < 6 * MIB;) size += (await first.next()).value.length;
  expect(await digestOf(await f())).toBe(await digestOf(bytesOf(10 * MIB)));
  await first.return();
});

test('one caller may leave; when all have, the source is destroyed and nothing is stored', async () => {
  const sources = [];
  const f = make(() => sources[sources.push(bytesOf(MIB)) - 1]);
  const [leaving, staying] = await Promise.all([f(1), f(1)]);
  leaving.destroy();
  expect([await digestOf(staying), await f.has(1)]).toEqual([await digestOf(bytesOf(MIB)), true]);
  for await (const chunk of await f(2)) if (chunk) break;
  await settle();
  expect([sources[1].destroyed, await f.has(2), f.errors]).toEqual([true, false, []]);
});

test('a cancelled web stream is not stored as if it had ended', async () => {
  const cancel = jest.fn();
  const f = make(() => new ReadableStream({ start: (controller) => controller.enqueue('first'), cancel }));
  const reader = (await f()).getReader();
  await reader.read();
  await Promise.all([reader.read(), settle().then(() => reader.cancel())]);
  await settle();
  expect([cancel.mock.calls.length, await f.has()]).toEqual([1, false]);
});

test('a stream that its caller drops lets its source go', async () => {
  const printed = await withCollector(`import { PassThrough } from 'node:stream';
    import initMemoize from 'memokit/persistent';
    const source = new PassThrough();
    const f = initMemoize(new Map())(() => source, 'dropped');
    await (async () => void (await f()))();
    await collect();
    console.log(source.destroyed);`);
  expect(printed).toBe('true');
});

test.each([
  ['an error', new Error('early'), 'early'],
  ['a close', undefined, 'Premature close'],
])('%s before the first read reaches the reader', async (_, error, message) => {
  const source = new PassThrough();
  const f = make(() => source);
  const stream = await f();
  source.destroy(error);
  await settle();
  await expect(chunksOf(stream)).rejects.toThrow(message);
  expect(await f.has()).toBe(false);
});

test('a delete in mid-stream, or a chunk that cannot be stored, leaves it whole and unstored', async () => {
  const f = make((last) => Readable.from([1, last || (() => {})]));
  const stream = await f(2);
  await f.delete(2);
  expect([await chunksOf(stream), await chunksOf(await f(0))]).toEqual([
    [1, 2],
    [1, expect.any(Function)],
  ]);
  expect([f.store.entries.size, f.errors]).toEqual([0, ['ERR_MEMOKIT_UNSTORABLE']]);
});

test('a stale stream is served while a new one is stored', async () => {
  const f = make(() => Readable.from([f.runs()]), { maxAge: 0, staleWhileRevalidate: 60_000 });
  const next = async () => (await f().then(chunksOf).finally(settle))[0];
  expect([await next(), await next(), await next()]).toEqual([1, 1, 2]);
});
