import { setImmediate } from 'node:timers/promises';
import { batched } from '@memokit/async';
import { lruCache } from '@memokit/caches';
import { initMemoize } from '@memokit/persistent';
import { manual, outcomeOf, until } from '../../../test/support/async';
import { lockingStore, make, openGroup, unevenStore } from './setting';
import { fakeDelay, passTimeUntil, settle, stopClocks, stopTimers } from './time';

beforeEach(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));
afterEach(() => jest.restoreAllMocks());

const ids = Array.from({ length: 50 }, (_, i) => i);

describe('a batched function', () => {
  beforeEach(stopTimers);

  function open(store, options?) {
    const batches = [];
    const load = batched((keys) => (batches.push(keys.length), keys));
    return { batches, f: initMemoize(store, { name: 'app', version: '1' })((id) => load(id), 'f', options) };
  }

  test('gets the misses of calls that were made together as one batch', async () => {
    const { f, batches } = open(unevenStore());
    await Promise.all(ids.slice(0, 20).map((id) => f(id)));
    expect([await Promise.all(ids.map((id) => f(id))), batches]).toEqual([ids, [20, 30]]);
  });

  test('gets their refreshes as one batch', async () => {
    const work = [];
    const options = { maxAge: 0, staleWhileRevalidate: 60_000, waitUntil: (run) => work.push(run) };
    const { f, batches } = open(unevenStore(), options);
    for (let round = 0; round < 2; round++) await Promise.all(ids.map((id) => f(id)));
    await Promise.all(work);
    expect(batches).toEqual([50, 50]);
  });

  test('does not time out while it waits for the store to answer for the others', async () => {
    const { f, batches } = open(lockingStore({ before: () => fakeDelay(2), concurrency: 1 }), { timeout: 60 });
    expect([await passTimeUntil(Promise.all(ids.map((id) => f(id)))), batches]).toEqual([ids, [50]]);
  });

  test('is not held up by a key that another process is computing', async () => {
    const store = unevenStore();
    const { fn, runs } = manual();
    const elsewhere = initMemoize({ ...store }, { name: 'app', version: '1' })(fn, 'f')(0);
    await until(() => runs[0]);
    const { f, batches } = open(store);
    const [held, ...others] = ids.map((id) => f(id));
    await Promise.all(others);
    runs[0].resolve('theirs');
    expect([await held, await elsewhere, batches]).toEqual(['theirs', 'theirs', [49]]);
  });

  test('gives each entry of a group what loadMany read', async () => {
    const { group, persist } = openGroup();
    const f = persist(
      'f',
      batched(async (keys) => (await setImmediate(), group.dependsOn('t'), keys)),
    );
    const has = () => Promise.all([f.has(1), f.has(2)]);
    await Promise.all([f(1), f(2)]);
    expect([await has(), await group.invalidateTag('t').then(has)]).toEqual([
      [true, true],
      [false, false],
    ]);
  });
});

test('a store with getMany gets the reads of one moment in few requests, or singly if that fails', async () => {
  const store = lockingStore({ concurrency: 1 });
  store.getMany = jest.fn(async (keys) => keys.map((key) => store.entries.get(key)));
  const f = make((id) => id, {}, store);
  const all = () => Promise.all(ids.map((id) => f(id)));
  await all();
  store.getMany.mockClear();
  expect([await all(), store.getMany.mock.calls.length]).toEqual([ids, 2]);
  store.getMany.mockRejectedValue(new Error('NOPERM'));
  expect([await all(), await f.has(1), f.runs(), f.errors]).toEqual([ids, true, 50, []]);
});

describe('work in the background', () => {
  test('is handed to waitUntil before its caller hears, and is stored when that resolves', async () => {
    const work = [];
    const options = { maxAge: (n) => (n === 1 ? 0 : 60_000), staleWhileRevalidate: 60_000 };
    const f = make(() => settle().then(f.runs), { ...options, waitUntil: (run) => work.push(run) }, unevenStore());
    expect([await f(), await f(), work.length]).toEqual([1, 1, 2]);
    await Promise.all(work);
    expect([f.store.held.size, await f(), work.length]).toEqual([0, 2, 2]);
  });

  test('does not include a stream that its caller leaves unread', async () => {
    const work = [];
    const f = make(
      async function* () {
        yield 1;
      },
      { waitUntil: (run) => work.push(run) },
    );
    const stream = await f();
    expect([await Promise.all(work), (await stream.next()).value]).toEqual([[undefined], 1]);
  });

  test('does not block its key for long if it never settles', async () => {
    const pass = stopClocks();
    const { fn, runs } = manual();
    const f = make(
      () => (f.runs() === 2 ? fn() : f.runs()),
      { maxAge: 0, staleWhileRevalidate: 60, lockLease: 80 },
      lockingStore(),
    );
    await f();
    await f();
    await until(() => runs[0]);
    pass(10_000);
    expect(await f()).toBe(3);
    runs[0].resolve(2);
    await settle();
    expect([await f(), f.errors]).toEqual([3, []]);
  });

  test('is not waited for past its timeout, though its timer has not fired', async () => {
    const pass = stopClocks();
    const { fn, runs } = manual();
    const f = make(() => (f.runs() === 1 ? fn() : 'new'), { timeout: 60_000 }, lockingStore());
    const first = f();
    await until(() => runs[0]);
    pass(60_000);
    expect(await f()).toBe('new');
    runs[0].resolve('old');
    await first;
  });
});

test('stats count hits by tier, runs, their time and the failures of the store', async () => {
  const pass = stopClocks();
  let isDown = false;
  const store = lockingStore({ before: (name) => isDown && name === 'set' && Promise.reject(new Error('full')) });
  const fn = (id) => settle().then(() => (pass(20), id) ?? Promise.reject(new Error('no id')));
  const f = make(fn, { memory: lruCache({ max: 1 }) }, store);
  await Promise.all([f(1), f(1), setImmediate().then(() => f(1))]);
  for (const id of [1, 2, 1, undefined]) await outcomeOf(f(id));
  isDown = true;
  await f(3);
  const { runTime, ...counts } = f.stats();
  expect(counts).toEqual({
    hits: 4,
    memoryHits: 1,
    storeHits: 1,
    misses: 4,
    stale: 0,
    runs: 4,
    failures: 1,
    storeFailures: 1,
  });
  expect(runTime).toBe(80);

  const stale = make(() => 1, { maxAge: 0, staleWhileRevalidate: 60_000 });
  await stale().then(() => stale());
  expect(stale.stats()).toMatchObject({ storeHits: 1, stale: 1 });
});

test('stats count a miss for each caller who must run the function, as its value cannot be shared', async () => {
  const f = make(() => () => {});
  await Promise.all([f(), f(), f()]);
  expect(f.stats()).toMatchObject({ hits: 0, misses: 3, runs: 3 });
});
