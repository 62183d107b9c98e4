import { getEventListeners } from 'node:events';
import { memoizeAsync } from '@memokit/async';
import { lruCache, ttlCache, weakCache } from '@memokit/caches';
import { flush, manual, manualClock, outcomeOf } from '../../../test/support/async';
import { caches } from '../../../test/support/caches';
import { survivors, tracked } from '../../../test/support/memory';
import { script, withCollector } from '../../../test/support/processes';

test('always returns a promise, whether the function or its key returns or throws', async () => {
  const refuse = () => {
    throw 'no';
  };
  const calls = [memoizeAsync(() => 1)(), memoizeAsync(refuse)(), memoizeAsync(() => 1, { key: refuse })()];
  expect(await Promise.all(calls.map(outcomeOf))).toEqual([{ value: 1 }, { error: 'no' }, { error: 'no' }]);
});

test.each([
  [{ maxAge: -1 }, /^maxAge takes 0 or more milliseconds, or a function, got -1/],
  [{ timeout: 0 }, /^timeout takes more than 0/],
  [{ staleIfError: '5' }, /^staleIfError takes/],
  [{ tags: ['a'] }, /^tags takes a function/],
  [{ max: 5 }, /^max is not an option .* lruCache/],
])('refuses %j', (options, message) => {
  expect(() => memoizeAsync(() => 1, options)).toThrow(message);
});

test.each([
  [{ maxAge: () => NaN }, /^maxAge\(\) takes/],
  [{ tags: () => 'user' }, /^tags\(\) takes an array of strings/],
])('a callback that gives nonsense rejects the call and stores nothing (%#)', async (options, message) => {
  const f = memoizeAsync(() => 1, options);
  await expect(f()).rejects.toThrow(message);
  expect(f.size()).toBe(0);
});

test('three pending calls on an LRU of 2 all get their values', async () => {
  const { fn, runs } = manual();
  const f = memoizeAsync(fn, { cache: lruCache({ max: 2 }) });
  const calls = [f(0), f(1), f(2)];
  runs.forEach((run, i) => run.resolve(i));
  expect([await Promise.all(calls), f.size()]).toEqual([[0, 1, 2], 2]);
});

test("a cache's weights and lives see the resolved value", async () => {
  const { now } = manualClock();
  const cache = ttlCache({ maxAge: (text) => text.length - 1, maxWeight: 5, weigh: (text) => text.length, now });
  const f = memoizeAsync(async (text) => text, { cache });
  for (const text of ['abc', 'def', 'g']) await f(text);
  expect(['abc', 'def', 'g'].map((text) => f.has(text))).toEqual([false, true, false]);
});

test('an invalidation spares a pending value that it turns out not to cover', async () => {
  const { fn, runs } = manual();
  const f = memoizeAsync(fn, { tags: (value) => [value] });
  const call = f();
  f.invalidateTag('other');
  runs[0].resolve('mine');
  expect([await call, await f(), runs.length]).toEqual(['mine', 'mine', 1]);
});

test('refresh on a method keeps the this of the entry', async () => {
  const service = {
    version: 1,
    load: memoizeAsync(function () {
      return this.version++;
    }),
  };
  expect([await service.load(), await service.load.refresh(), await service.load()]).toEqual([1, 2, 2]);
});

describe("under abortable, the function's signal", () => {
  const { signal } = new AbortController();
  const shown = (...args) => args.map((arg) => (arg instanceof AbortSignal ? 'signal' : arg));

  test('takes the place of an undefined, which is no part of the key', async () => {
    const f = memoizeAsync((id, signal) => shown(id, signal), { abortable: true });
    expect(await f('a', undefined)).toEqual(['a', 'signal']);
    expect([f('a') === f('a', undefined), f.delete('a'), f.has('a', undefined)]).toEqual([true, true, false]);
  });

  test('comes after the optional parameters, however many were given', async () => {
    const f = memoizeAsync((id, options, signal) => shown(id, options, signal), { abortable: true });
    const calls = [f('a'), f('a', signal), f('a', undefined), f('a', undefined, signal), f('a', undefined, undefined)];
    expect([await Promise.all(calls), f.stats().runs]).toEqual([Array(5).fill(['a', undefined, 'signal']), 1]);
  });

  test('leaves a default value its undefined', async () => {
    const f = memoizeAsync((id, limit = 10, signal = 0) => shown(id, limit, signal), { abortable: true });
    expect(await Promise.all([f('a', undefined), f('b', undefined, signal)])).toEqual([
      ['a', 10, 'signal'],
      ['b', 10, 'signal'],
    ]);
  });
});

test('a kept failure is swept without waiting for the stale windows', async () => {
  const clock = manualClock();
  const f = memoizeAsync(() => Promise.reject('down'), {
    cacheRejections: true,
    maxAge: 10,
    staleIfError: 1e6,
    now: clock.now,
  });
  await outcomeOf(f());
  clock.time = 10;
  expect(f.size()).toBe(0);
});

test('a refresh that the cache declines takes the old value along', async () => {
  let length = 1;
  const f = memoizeAsync(() => 'x'.repeat(length), { cache: lruCache({ maxWeight: 5, weigh: (text) => text.length }) });
  await f();
  length = 6;
  expect([await f.refresh(), f.has()]).toEqual(['xxxxxx', false]);
});

describe('timeout', () => {
  beforeEach(() => jest.useFakeTimers());
  afterEach(() => jest.useRealTimers());

  test('rejects a hung call, aborts it, and ignores its late value', async () => {
    const { fn, runs } = manual();
    const f = memoizeAsync(fn, { timeout: 100, abortable: true });
    const call = f();
    jest.advanceTimersByTime(100);
    await expect(call).rejects.toMatchObject({
      name: 'TimeoutError',
      message: 'The call to fn timed out after 100 ms',
    });
    runs[0].resolve('late');
    await flush();
    expect([runs[0].args[0].aborted, f.has()]).toEqual([true, false]);
  });

  test('holds for a promise that was given to set', async () => {
    const f = memoizeAsync(() => 'computed', { timeout: 100 });
    f.set([], new Promise(() => {}));
    const call = outcomeOf(f());
    jest.advanceTimersByTime(100);
    expect([(await call).error.name, await f()]).toEqual(['TimeoutError', 'computed']);
  });

  test('leaves no timer behind a call that ends', async () => {
    await memoizeAsync(() => 1, { timeout: 100 })();
    expect(jest.getTimerCount()).toBe(0);
  });

  test('is a failure that staleIfError covers', async () => {
    const f = memoizeAsync(() => new Promise(() => {}), { timeout: 100, maxAge: 10, staleIfError: 1000 });
    f.set([], 'old');
    jest.advanceTimersByTime(10);
    const call = f();
    jest.advanceTimersByTime(100);
    expect(await call).toBe('old');
  });
});

test.each([
  ['a failure that its caller ignores', 'f()', 1],
  ['a failure that its caller handles', 'f().catch(() => {})', 0],
  ['a failure that a caller with a signal handles', 'f(new AbortController().signal).catch(() => {})', 0],
  ['a failed refresh behind a stale value', 'f.set([], 1), await f()', 0],
  ['a failure after its callers have left', 'f(controller.signal).catch(() => {}), controller.abort()', 0],
])('unhandled rejections from %s', async (_, use, count) => {
  const { stdout } = await script(`import { memoizeAsync } from 'memokit';
    let count = 0;
    process.on('unhandledRejection', () => count++).on('exit', () => console.log(count));
    const controller = new AbortController(), onError = () => Promise.reject('from onError');
    const f = memoizeAsync(() => Promise.reject('down'), { maxAge: 0, staleWhileRevalidate: 1e6, abortable: true, onError });
    ${use};`);
  expect(stdout).toBe(`${count}\n`);
});

describe('lets go of', () => {
  test('abort listeners, however a call ends', async () => {
    const { signal } = new AbortController();
    const f = memoizeAsync((n) => (n % 2 ? Promise.reject(n) : n), { abortable: true });
    await Promise.allSettled([0, 0, 1, 1].map((n) => f(n, signal)));
    await f(0, signal);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test.each(caches)('expired entries, on $name', async ({ cache }) => {
    const refs = [];
    const clock = manualClock();
    const f = memoizeAsync(() => tracked(refs), { cache, maxAge: 5, staleIfError: 5, now: clock.now });
    for (let i = 0; i < 20; i++) await f(i);
    clock.time = 10;
    await f('next');
    expect([await survivors(refs), f.has('next')]).toEqual([1, true]);
  });

  test.each([
    ['expire', 'maxAge: 10'],
    ['are evicted', 'cache: lruCache({ max: 10 })'],
    ['are evicted without a word', 'cache: weakCache({ max: 10 })'],
  ])('the tags of entries that %s', async (_, option) => {
    const printed = await withCollector(`import { lruCache, memoizeAsync, weakCache } from 'memokit';
      let time = 0;
      const f = memoizeAsync((n) => n, { tags: (n) => ['tag ' + n, 'all'], now: () => time, ${option} });
      const before = await collect();
      while (time < 20_000) await f(++time);
      console.log(JSON.stringify([(await collect()) - before, f.invalidateTag('all')]));`);
    const [growth, invalidated] = JSON.parse(printed);
    expect([growth < 2 ** 21, invalidated]).toEqual([true, 10]);
  });

  test('what an external cache has evicted, within a loop of awaits', async () => {
    const printed = await withCollector(`import { LRUCache } from 'lru-cache';
      import { externalCache, memoizeAsync } from 'memokit';
      const cache = externalCache(() => new LRUCache({ max: 10 }));
      const f = memoizeAsync(() => new Array(12_500).fill(0), { cache, maxAge: 1e6, tags: () => ['all'] });
      const before = await collect();
      for (let n = 0; n < 1000; n++) await f(n);
      gc();
      console.log(JSON.stringify([(process.memoryUsage().heapUsed - before) / 100_000, f.invalidateTag('all')]));`);
    const [valuesAlive, invalidated] = JSON.parse(printed);
    expect([valuesAlive < 30, invalidated]).toEqual([true, 10]);
  });

  test('arguments and this under weakCache, with tags and a deadline', async () => {
    const refs = [];
    const f = memoizeAsync((arg) => ({ arg }), { cache: weakCache(), maxAge: 1e6, tags: () => ['all'] });
    await (async () => void (await f.call(tracked(refs), tracked(refs))))();
    expect([await survivors(refs), f.invalidateTag('all')]).toEqual([0, 0]);
  });
});
