import { buildSync } from 'esbuild';
import { initMemoize, memoryStore } from '@memokit/persistent';
import { deferred, flush, manual, until } from '../../../test/support/async';
import { ROOT, withCollector } from '../../../test/support/processes';
import { chunksOf } from '../../../test/support/streams';
import { lockContract } from '../../../test/support/stores/lock-suite';
import { storeSuite } from '../../../test/support/stores/store-suite';

describe('as a store', () => storeSuite(() => ({ kind: 'memory' }), { isShared: false, hasLogs: true }));
describe('as a lock', () => lockContract(memoryStore));

let store, errors;
beforeEach(() => ([store, errors] = [memoryStore(), []]));
afterEach(() => (jest.useRealTimers(), jest.restoreAllMocks()));
const bytes = (...values) => new Uint8Array(values);
const claim = (owner) => ({ owner, term: owner });

/** Two functions of one name that know each other only through the store, as those of two processes do. */
function twins(first, second, options?) {
  const onError = (error) => errors.push(error.code ?? error);
  jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  return [first, second].map((fn) => initMemoize(store, { name: 'app', version: '1', onError })(fn, 'twin', options));
}

test('neither a writer nor a reader can change the stored bytes', async () => {
  const given = Buffer.from([1, 2]);
  const written = store.set('a', given);
  given.fill(0);
  await written;
  (await store.get('a')).fill(0);
  (await store.getMany(['a']))[0].fill(0);
  expect(await store.getMany(['b', 'a'])).toEqual([undefined, bytes(1, 2)]);
});

test('an entry expires after its ttl, and a new write replaces the ttl', async () => {
  jest.useFakeTimers();
  await Promise.all(['p/a', 'p/b', 'p/c'].map((key) => store.set(key, bytes(1), 10)));
  await store.set('p/b', bytes(2, 3));
  jest.advanceTimersByTime(9);
  expect([await store.get('p/a'), jest.getTimerCount()]).toEqual([bytes(1), 0]);
  jest.advanceTimersByTime(1);
  expect([await store.get('p/a'), await chunksOf(store.list('p/'))]).toEqual([undefined, [{ key: 'p/b', size: 2 }]]);
});

test('expired entries are freed though nobody reads them', async () => {
  const held = await withCollector(`import { memoryStore } from 'memokit/persistent';
    const store = (globalThis.store = memoryStore());
    let now = 0; Date.now = () => now;
    for (; now < 2000; now++) await store.set('key' + now, new Uint8Array(2 ** 16), 1);
    await collect(); console.log(process.memoryUsage().arrayBuffers);`);
  expect(Number(held)).toBeLessThan(10 * 2 ** 20);
});

test('setIfLocked stores nothing if the lock goes before the last chunk', async () => {
  const last = deferred();
  async function* chunks() {
    yield bytes(1);
    yield await last.promise;
  }
  await store.locks.acquire('a', claim('1'), 1000);
  expect([await store.setIfLocked('a', bytes(7), '2'), await store.setIfLocked('a', bytes(8), '1')]).toEqual([
    false,
    true,
  ]);
  const write = store.setIfLocked('a', chunks(), '1');
  await store.locks.release('a');
  last.resolve(bytes(2));
  expect([await write, await store.get('a')]).toEqual([false, bytes(8)]);
});

test('releaseAll removes only the locks directly under its prefix', async () => {
  const keys = ['p/a', 'p/deeper/a', 'q/a'];
  const owners = (owner) =>
    Promise.all(keys.map(async (key) => (await store.locks.acquire(key, claim(owner), 1e6)).owner));
  await owners('1');
  await store.locks.releaseAll('p/');
  expect(await owners('2')).toEqual(['2', '1', '1']);
});

test('a computation that outlasts the lease keeps its lock, without a timer', async () => {
  jest.useFakeTimers();
  const { fn, runs } = manual();
  const [theirs, ours] = twins(fn, () => 'ours');
  const first = theirs();
  await jest.advanceTimersByTimeAsync(60_000);
  expect(jest.getTimerCount()).toBe(0);
  const second = ours();
  await jest.advanceTimersByTimeAsync(0);
  runs[0].resolve('theirs');
  expect([await first, await second, errors]).toEqual(['theirs', 'theirs', []]);
});

test('the lock of a stream that nobody reads runs out', async () => {
  jest.useFakeTimers();
  const [theirs, ours] = twins(
    async function* () {
      yield 1;
    },
    () => 'ours',
  );
  const unread = await theirs();
  jest.advanceTimersByTime(10_000);
  expect([await ours(), errors, await chunksOf(unread)]).toEqual(['ours', [], [1]]);
});

test('the wait is bounded', async () => {
  const { fn, runs } = manual();
  const [theirs, ours] = twins(fn, () => 'ours', { lockWait: 20 });
  void theirs();
  await until(() => runs.length === 1);
  expect([await ours(), errors]).toEqual(['ours', ['ERR_MEMOKIT_LOCK_WAIT']]);
});

test.each(['delete', 'clear'])("%s keeps the other's slow load from being stored", async (control) => {
  const { fn, runs } = manual();
  const [theirs, ours] = twins(fn, () => 'ours');
  const slow = theirs();
  await until(() => runs.length === 1);
  await ours[control]();
  runs[0].resolve('theirs');
  expect([await slow, await ours.has(), await ours()]).toEqual(['theirs', false, 'ours']);
});

test('a fake clock that jumps at any point of a call causes no failure', async () => {
  jest.useFakeTimers();
  const [f] = twins(
    (n) => n,
    () => {},
    { tags: () => ['tag'] },
  );
  const call = f(1);
  for (let i = 0; i < 500; i++) await void jest.runAllTimers();
  await flush();
  expect([await call, await f.has(1), errors]).toEqual([1, true, []]);
});

test('two stores share nothing, so one name in both is no cause for a warning', async () => {
  const warn = jest.spyOn(process, 'emitWarning');
  const [a, b] = [1, 2].map((n) => initMemoize(memoryStore())(() => n, 'same'));
  expect([await a(), await b(), warn.mock.calls]).toEqual([1, 2, []]);
});

test('an option is refused', () => expect(() => memoryStore({ max: 1 })).toThrow('max is not an option'));

test('it needs nothing of Node', () => {
  const entryPoints = [`${ROOT}/packages/persistent/src/stores/memory-store.ts`];
  const [{ text }] = buildSync({ entryPoints, bundle: true, format: 'esm', minify: true, write: false }).outputFiles;
  expect(text).not.toMatch(/node:|\b(Buffer|process)\b/);
});
