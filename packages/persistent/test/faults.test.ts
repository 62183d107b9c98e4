import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';
import { initMemoize } from '@memokit/persistent';
import { contentOf, lockingStore, make, mapStore } from './setting';
import { settle, stopClocks } from './time';

const never = () => new Promise(() => {});

/** A store whose next request of a name can be made to hang. */
function hangingStore() {
  const hanging = new Set();
  return Object.assign(lockingStore({ before: (name) => hanging.delete(name) && never() }), { hanging });
}

test.each(['set', 'acquire'])('a refresh removes the old entry though its %s has timed out', async (name) => {
  let value = 1;
  const f = make(() => value, { storeTimeout: 80 }, hangingStore());
  await f();
  value = 2;
  f.store.hanging.add(name);
  expect([await f.refresh(), await f()]).toEqual([2, 2]);
});

test('a write that has timed out leaves no lock', async () => {
  const f = make(() => 1, { storeTimeout: 80 }, hangingStore());
  f.store.hanging.add('set');
  await f();
  await settle();
  expect(f.store.held.size).toBe(0);
});

test('under staleIfError, those who wait for a failing run do not each run it again', async () => {
  let fail;
  const f = make(() => (f.runs() === 1 ? 'old' : new Promise((_, reject) => (fail = reject))), {
    maxAge: 0,
    staleIfError: 60_000,
  });
  await f();
  const calls = [];
  for (let i = 0; i < 5; i++) {
    calls.push(f());
    await settle();
  }
  fail(new Error('down'));
  expect([new Set(await Promise.all(calls)), f.runs()]).toEqual([new Set(['old']), 2]);
});

test('a slow refresh leaves the entry of a later one', async () => {
  let finish;
  const f = make(() => (f.runs() === 1 ? new Promise((resolve) => (finish = resolve)) : 'later'), {}, lockingStore());
  const slow = f.refresh();
  await settle();
  await f.refresh();
  finish('earlier');
  await slow;
  expect([await f(), f.runs()]).toEqual(['later', 2]);
});

test("one caller's changed argument does not reject another", async () => {
  const f = make((date) => date.getTime());
  const date = new Date(0);
  const calls = Promise.allSettled([f(date), f(new Date(0))]);
  date.setTime(5);
  expect(await calls).toMatchObject([{ reason: { code: 'ERR_MEMOKIT_ARGUMENT_CHANGED' } }, { value: 0 }]);
});

test('shouldCache may clone a response', async () => {
  const f = make(() => new Response('text'), { shouldCache: (response) => response.clone().ok });
  expect([await (await f()).text(), await (await f()).text(), f.runs()]).toEqual(['text', 'text', 1]);
});

test('a reader that has left gets no more, and the others get all', async () => {
  const f = make(() => Readable.toWeb(Readable.from(['a', 'b', 'c'])));
  const [left, stays] = await Promise.all([f(), f()]);
  await left.cancel();
  expect([await contentOf(stays), await contentOf(left)]).toEqual([['a', 'b', 'c'], []]);
});

describe('an entry of persistent-memoize', () => {
  function withOldEntry(name, fn, options) {
    const key = `persistent-memoize/app/1/${name}/latest/${createHash('sha1').update('[]').digest('hex')}`;
    const head = JSON.stringify({ createdAt: new Date(Date.now() - 5000), type: 'json' });
    const store = lockingStore();
    store.entries.set(key, Buffer.from(`${head}\n\n"old"`));
    return initMemoize(store, { name: 'app', version: '1', readLegacy: true })(fn, name, options);
  }

  test('that is stale is replaced', async () => {
    const options = { maxAge: 1000, staleIfError: 60_000, onError() {} };
    expect(await withOldEntry('replaced', () => 'new', options)()).toBe('new');
    expect(await withOldEntry('failing', () => Promise.reject(new Error('down')), options)()).toBe('old');
  });

  test('that the codec refuses is a miss', async () => {
    const codec = { encode: (date) => date.toISOString(), decode: (text) => new Date(text) };
    const onError = jest.fn();
    expect(await withOldEntry('dated', () => new Date(0), { codec, onError })()).toEqual(new Date(0));
    expect(onError).toHaveBeenCalledTimes(1);
  });
});

test('a body that stalls does not hold up clear', async () => {
  const stalled = { [Symbol.asyncIterator]: () => ({ next: never }) };
  const f = make(() => 1, { storeTimeout: 50 }, { ...mapStore(), get: async () => stalled });
  await expect(f.clear()).rejects.toMatchObject({ name: 'TimeoutError' });
});

test('timeout ends a stream that stalls, and the next call runs again', async () => {
  const f = make(
    async function* () {
      yield 1;
      if (f.runs() === 1) await never();
    },
    { timeout: 50 },
    lockingStore(),
  );
  await expect(contentOf(await f())).rejects.toMatchObject({ name: 'TimeoutError' });
  expect(await contentOf(await f())).toEqual([1]);
});

test.each([
  [Buffer.alloc(1), (bytes, n) => bytes.fill(n), (bytes) => bytes[0]],
  [{}, (object, n) => Object.assign(object, { n }), ({ n }) => n],
])('a slow reader gets each chunk as it was, though the source reuses %p', async (reused, fill, numberIn) => {
  const f = make(async function* () {
    for (const n of [1, 2, 3]) yield fill(reused, n);
  });
  const [slow, fast] = await Promise.all([f(), f()]);
  const { value: first } = await slow.next();
  await contentOf(fast);
  expect([first, ...(await contentOf(slow))].map(numberIn)).toEqual([1, 2, 3]);
});

test('staleIfError covers a generator that fails before its first item', async () => {
  const pass = stopClocks();
  const f = make(
    async function* () {
      if (f.runs() === 2) throw new Error('down');
      yield* [f.runs(), 0];
    },
    { maxAge: 0, staleIfError: 60_000 },
  );
  const read = async () => (await contentOf(await f())).join();
  expect([await read(), await read()]).toEqual(['1,0', '1,0']);
  pass(120);
  expect(await read()).toBe('3,0');
});

test('a caller who is too late for a stream does not wait for its slow reader', async () => {
  const f = make(
    async function* () {
      for (let i = 0; i < 6; i++) yield Buffer.alloc(2 ** 20);
      while (f.runs() === 1) yield 'more';
    },
    { lockLease: 200 },
    lockingStore(),
  );
  const slow = await f();
  for (let i = 0; i < 6; i++) await slow.next();
  const reading = setInterval(() => slow.next(), 10);
  expect(await contentOf(await f().finally(() => clearInterval(reading)))).toHaveLength(6);
  await slow.return();
});
