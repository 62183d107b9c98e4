import { batched } from '@memokit/async';
import { initMemoize } from '@memokit/persistent';
import { deferred, until } from '../../../test/support/async';
import { lockingStore, unevenStore } from './setting';
import { settle, stopTimers } from './time';

beforeEach(stopTimers);

const ids = Array.from({ length: 50 }, (_, i) => i);
let applications = 0;

function open(store) {
  const batches = [];
  const persist = initMemoize(store, { name: `app ${applications++}`, version: '1' });
  const load = batched((keys) => (batches.push(keys), keys));
  return { batches, persist, load };
}

test('misses stay together through a persisted function that calls another', async () => {
  const { batches, persist, load } = open(unevenStore());
  const inner = persist(load, 'inner');
  const outer = persist((id) => inner(id), 'outer');
  expect(await Promise.all(ids.map((id) => outer(id)))).toEqual(ids);
  expect(batches.map((keys) => keys.length)).toEqual([50]);
});

test('a batch that waits for a slow read holds up no later call', async () => {
  const store = lockingStore();
  const { get } = store;
  let reads = 0;
  let answerSlowRead;
  const slowRead = new Promise((resolve) => (answerSlowRead = resolve));
  store.get = async (key) => (++reads === 2 && (await slowRead), get.call(store, key));
  const { batches, persist, load } = open(store);
  const f = persist(load, 'f');
  const together = Promise.all([f(1), f(2)]);
  await until(() => f.stats().runs === 1);
  await new Promise((resolve) => setImmediate(resolve));
  expect([await f(3), await load(4)]).toEqual([3, 4]);
  answerSlowRead();
  expect([await together, batches]).toEqual([
    [1, 2],
    [[3], [4], [1, 2]],
  ]);
});

test('a blocked event loop is no stall, and splits no batch', async () => {
  const store = lockingStore();
  const { get } = store;
  const slowRead = deferred();
  let reads = 0;
  store.get = async (key) => (++reads === 2 && (await slowRead.promise), get.call(store, key));
  const { batches, persist, load } = open(store);
  const f = persist(load, 'f');
  const together = Promise.all([f(1), f(2)]);
  await until(() => f.stats().runs === 1);
  await settle();
  // After a block, the timers find that the clock has gone ahead of them.
  const now = performance.now();
  jest.spyOn(performance, 'now').mockReturnValue(now + 1500);
  jest.advanceTimersByTime(1000);
  await settle();
  slowRead.resolve();
  expect([await together, batches]).toEqual([[1, 2], [[1, 2]]]);
});

test('a turn whose end the host has dropped is ended by a later call', async () => {
  const { persist, load } = open(lockingStore());
  const f = persist(load, 'f');
  // Not a mock, which would count as a fake timer.
  const real = setImmediate;
  globalThis.setImmediate = () => void (globalThis.setImmediate = real);
  const dropped = f(1);
  await until(() => f.stats().runs === 1);
  await settle();
  jest.advanceTimersByTime(2000);
  expect(await Promise.all([dropped, f(2)])).toEqual([1, 2]);
});
