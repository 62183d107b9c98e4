import { setImmediate } from 'node:timers/promises';
import { lruCache } from '@memokit/caches';
import { deferred, manual } from '../../../test/support/async';
import { make, mapStore } from './setting';

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] }));
afterEach(() => jest.useRealTimers());

/** Gives the number of its run, or fails while `isDown`. */
function counting(options?, store?) {
  const f = make(() => (f.isDown ? Promise.reject('down') : f.runs()), options, store);
  return f;
}
const callAfter = (ms, f) => (jest.advanceTimersByTime(ms), f().finally(setImmediate));

test('concurrent callers share one read and one run, and a failure is not stored', async () => {
  const f = counting();
  f.isDown = true;
  await expect(f()).rejects.toBe('down');
  f.isDown = false;
  expect([await Promise.all([f(), f(), f()]), f.store.get.mock.calls.length]).toEqual([[2, 2, 2], 2]);
});

test('maxAge may come from the value, and is then fixed when that is stored', async () => {
  const f = make(() => ({ expiresAt: Date.now() + 100 }), { maxAge: ({ expiresAt }) => expiresAt - Date.now() });
  for (const ms of [0, 99]) await callAfter(ms, f);
  expect([f.runs(), await callAfter(1, f.has)]).toEqual([1, false]);
});

test('setting the clock back does not stretch a life', async () => {
  const f = counting({ maxAge: 1000, memory: lruCache({ max: 1 }) });
  await f();
  jest.setSystemTime(Date.now() - 3_600_000);
  expect(await f()).toBe(2);
});

test('staleWhileRevalidate serves the old value, and pauses after a failed refresh', async () => {
  const f = counting({ maxAge: 10, staleWhileRevalidate: 1000 });
  expect([await f(), await callAfter(10, f), await f()]).toEqual([1, 1, 2]);
  f.isDown = true;
  expect([await callAfter(10, f), await callAfter(99, f), f.runs(), f.errors]).toEqual([2, 2, 3, ['down']]);
  await expect(callAfter(1000, f)).rejects.toBe('down');
});

test('staleIfError stands in for a failure within its window', async () => {
  const f = counting({ maxAge: 10, staleIfError: 1000 });
  await f();
  f.isDown = true;
  expect([await callAfter(10, f), await f(), f.runs(), f.errors]).toEqual([1, 1, 2, ['down']]);
  await expect(callAfter(1000, f)).rejects.toBe('down');
});

test('a value that is not kept takes the older one along', async () => {
  const f = counting({ shouldCache: (value) => value !== 2 });
  expect([await f(), await f.refresh(), await f.has()]).toEqual([1, 2, false]);
});

test('others get the old value during a refresh, and after one that fails', async () => {
  const { fn, runs } = manual();
  const f = make(fn);
  await Promise.all([f(), setImmediate().then(() => runs[0].resolve('old'))]);
  const refreshed = f.refresh();
  expect(await f().finally(setImmediate)).toBe('old');
  runs[1].reject('down');
  await expect(refreshed).rejects.toBe('down');
  expect(await f()).toBe('old');
});

test('delete waits for a write that has begun, and takes it back', async () => {
  const [f, write] = [counting(), deferred()];
  f.store.set.mockImplementationOnce((key, bytes) => write.promise.then(() => f.store.entries.set(key, bytes)));
  const call = f();
  await setImmediate();
  await Promise.all([f.delete(), setImmediate().then(write.resolve)]);
  expect([f.store.entries.size, await call]).toEqual([0, 1]);
});

test('prune removes what is past its windows', async () => {
  const f = counting({ maxAge: 10, staleIfError: 10 });
  await f(1);
  await callAfter(5, () => f(2));
  expect([await callAfter(15, f.prune), f.store.entries.size]).toEqual([1, 1]);
});

test('key stands for the arguments, and sees this', async () => {
  const load = counting({
    key(id) {
      return { id, tenant: this.tenant };
    },
  });
  const [a, b] = ['a', 'b'].map((tenant) => ({ tenant, load }));
  expect([await a.load(1, () => {}), await a.load(1), await b.load(1), await load.has.call(b, 1)]).toEqual([
    1,
    1,
    2,
    true,
  ]);
  await expect(counting()({ test() {} })).rejects.toThrow('args[0].test is a function');
});

test('an argument that its caller changes after the call gives no wrong answer', async () => {
  const f = make(({ page }) => page);
  const callEach = (options) => Promise.all([1, 2].map((page) => f(Object.assign(options, { page }))));
  expect(await callEach({})).toEqual([1, 2]);
  await expect(callEach({ since: new Date(0) })).rejects.toThrow('An argument was changed');
});

describe('memory', () => {
  test('serves for a second without the store, and never past maxAge', async () => {
    const [f, brief] = [{}, { maxAge: 10 }].map((more) => counting({ memory: lruCache({ max: 1 }), ...more }));
    await Promise.all([f(), brief()]);
    f.store.entries.clear();
    expect([await callAfter(10, brief), await callAfter(989, f), await callAfter(1, f)]).toEqual([2, 1, 2]);
  });

  test.each(['delete', 'clear', 'refresh'])('is reached by %s', async (control) => {
    const f = counting({ memory: lruCache({ maxWeight: 9, weigh: (value, [key]) => value + key }) });
    await f(1);
    await f[control](1);
    expect(await f(1)).toBe(2);
  });
});

describe('a store that fails', () => {
  const never = () => new Promise(() => {});

  test('by hanging costs a call one timeout, and makes delete reject', async () => {
    const f = counting({}, { ...mapStore(), get: never, set: never });
    expect((await Promise.all([f(), jest.advanceTimersByTimeAsync(2000)]))[0]).toBe(1);
    expect(f.errors.map(String)).toEqual(['TimeoutError: A read from the store timed out after 2000 ms']);
    await Promise.all([expect(f.delete()).rejects.toThrow('timed out'), jest.advanceTimersByTimeAsync(2000)]);
  });

  test('is left alone after three failures, then tried again', async () => {
    const f = counting();
    for (let i = 0; i < 3; i++) f.store.get.mockRejectedValueOnce('down');
    for (let i = 0; i < 10; i++) await f();
    expect([f.runs(), f.errors, f.store.get.mock.calls.length]).toEqual([10, ['down', 'down', 'down'], 3]);
    expect([await callAfter(1000, f), f.runs()]).toEqual([3, 10]);
  });

  test('to write is still read', async () => {
    const f = counting();
    await f('stored');
    f.store.set.mockRejectedValue('full');
    for (let i = 0; i < 10; i++) await f(i);
    expect([await f('stored'), f.errors.length]).toEqual([1, 3]);
  });

  test('by writing late has that write taken back', async () => {
    const [f, write] = [counting(), deferred()];
    f.store.set.mockImplementation((key, bytes) => write.promise.then(() => f.store.entries.set(key, bytes)));
    await Promise.all([f(), jest.advanceTimersByTimeAsync(2000)]);
    await setImmediate(write.resolve());
    expect([f.store.entries.size, f.errors.length]).toEqual([0, 1]);
  });
});
