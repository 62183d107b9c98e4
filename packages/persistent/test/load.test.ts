import { setImmediate } from 'node:timers/promises';
import { lruCache } from '@memokit/caches';
import { deferred, outcomeOf } from '../../../test/support/async';
import { lockingStore, make, mapStore } from './setting';
import { fakeDelay, passTimeUntil, stopTimers, turns } from './time';

beforeEach(stopTimers);

const range = (count) => Array.from({ length: count }, (_, n) => n);
const never = () => new Promise(() => {});

test('a store has no more requests at once than it asks for, and time in the queue does not count', async () => {
  let [most, running] = [0, 0];
  async function slowly() {
    most = Math.max(most, ++running);
    await fakeDelay(10);
    running--;
  }
  const store = lockingStore({ before: slowly, concurrency: 4 });
  const f = make((n) => n, { storeTimeout: 400 }, store);
  expect(await passTimeUntil(Promise.all(range(50).map((n) => f(n))))).toEqual(range(50));
  expect([most, store.entries.size, store.held.size, f.errors]).toEqual([4, 50, 0, []]);
});

test('nested calls do not deadlock on the queue', async () => {
  const f = make(
    async (n) => (n < 2 ? n : (await Promise.all([f(n - 1), f(n - 2)])).reduce((a, b) => a + b)),
    {},
    lockingStore({ concurrency: 1 }),
  );
  expect([await f(20), f.runs()]).toEqual([6765, 21]);
});

test('a store that hangs fails its whole queue after one timeout', async () => {
  const f = make((n) => n, {}, { ...mapStore(), get: never, delete: never });
  const calls = Promise.all(range(1000).map((n) => f(n)));
  await jest.advanceTimersByTimeAsync(2000);
  expect(await calls).toEqual(range(1000));
  const deletes = Promise.all(range(1000).map((n) => outcomeOf(f.delete(n))));
  await jest.advanceTimersByTimeAsync(2000);
  expect((await deletes).filter(({ error }) => error.name === 'TimeoutError')).toHaveLength(1000);
});

test('timeout ends a function that awaits its own key, and frees the key', async () => {
  const f = make(() => (f.runs() === 1 ? f() : 'done'), { timeout: 100 }, lockingStore());
  const call = outcomeOf(f());
  await jest.advanceTimersByTimeAsync(100);
  expect([(await call).error.name, await f(), f.store.held.size]).toEqual(['TimeoutError', 'done', 0]);
});

test('an event loop that is blocked for longer than the timeout is not the fault of the store', async () => {
  const store = lockingStore({ before: () => turns(3) });
  const f = make((n) => n, { storeTimeout: 400 }, store);
  await Promise.all(range(5).map((n) => f(n)));
  const calls = Promise.all(range(5).map((n) => f(n)));
  await setImmediate();
  // As after a block: the time has passed, and only then do the timers that are due fire.
  setTimeout.clock.jump(410);
  expect([await calls, f.runs(), f.errors]).toEqual([range(5), 5, []]);
});

test('a slow read does not put an old value in memory over that of a refresh', async () => {
  const f = make(() => f.runs(), { memory: lruCache({ max: 1 }) });
  await f('key');
  await f('other');
  const read = deferred();
  f.store.get.mockImplementationOnce((key, old = f.store.entries.get(key)) => read.promise.then(() => old));
  const slow = f('key');
  await setImmediate();
  await f.refresh('key');
  read.resolve();
  expect([await slow, await f('key')]).toEqual([1, 3]);
});

test('a refresh that cannot be written is reported though calls leave the store alone, and takes the old entry along', async () => {
  const f = make(() => f.runs());
  await f('key');
  f.store.set.mockRejectedValue('full');
  for (const n of range(5)) await f(n);
  f.errors.length = 0;
  await f.refresh('key');
  expect([f.errors, await f.has('key')]).toEqual([['full'], false]);
});
