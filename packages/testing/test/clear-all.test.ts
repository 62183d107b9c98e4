import { lruCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { fileStore, initMemoize, memoryStore } from '@memokit/persistent';
import { memoize } from '@memokit/presets';
import { clearAll } from '@memokit/testing';
import { manual, until } from '../../../test/support/async';
import { temporaryFolder, withCollector } from '../../../test/support/processes';
import { chunksOf } from '../../../test/support/streams';

const register = globalThis[Symbol.for('memokit.testing')];
let names = 0;
let errors;
beforeEach(() => (errors = []));
afterEach(() => (clearAll(), expect(errors).toEqual([])));

const onError = (error) => errors.push(error);
const persisted = (fn, options?, store?, shared?) =>
  initMemoize(store, { onError, ...shared })(fn, `f${names++}`, options);
const counter =
  (count = 0) =>
  () =>
    ++count;
const turn = () => new Promise((resolve) => setImmediate(resolve));

test('a target that throws spares no other, and its error is thrown', () => {
  const [failing, other] = [{ clear: jest.fn().mockImplementationOnce(() => JSON.parse('{')) }, { clear: jest.fn() }];
  [failing, other, other].forEach((target) => register(target));
  expect(clearAll).toThrow('JSON');
  expect(other.clear).toHaveBeenCalledTimes(1);
});

test('no function is kept alive, and the list does not grow', async () => {
  const result = await withCollector(`import 'memokit/testing';
    import { initMemoize } from 'memokit/persistent';
    const register = globalThis[Symbol.for('memokit.testing')];
    const fn = new WeakRef(() => 1);
    await initMemoize()(fn.deref(), 'f')();
    const before = await collect();
    for (let round = 0; round < 20; round++) {
      for (let i = 0; i < 20_000; i++) register({ clear() {} });
      await new Promise((resolve) => setImmediate(resolve)).then(() => gc());
    }
    console.log(fn.deref(), (await collect()) - before < 6e6);`);
  expect(result).toBe('undefined true');
});

test('the default folder is one store in memory, whose options are still checked', () => {
  expect(fileStore(undefined, { maxTotalBytes: 1 })).toBe(fileStore());
  expect(() => fileStore(undefined, { max: 1 })).toThrow('max is not an option');
});

test('every entry and lock of the default store goes at once', async () => {
  const store = fileStore();
  await store.set('key', new Uint8Array(1));
  await store.locks.acquire('key', { owner: 'a', term: 'a' }, 1e6);
  clearAll();
  const claim = { owner: 'b', term: 'b' };
  expect(await Promise.all([store.get('key'), store.locks.acquire('key', claim, 1)])).toEqual([undefined, claim]);
});

test.each([
  ['folder', () => fileStore(temporaryFolder())],
  ['memory store', memoryStore],
])('a %s that the user names keeps its entries, and its memory tier is emptied', async (_, open) => {
  const f = persisted(counter(), { memory: lruCache({ max: 1 }), memoryMaxAge: Infinity }, open());
  await f();
  clearAll();
  expect([await f(), f.stats()]).toMatchObject([1, { memoryHits: 0, storeHits: 1 }]);
});

describe.each([
  ['plain', () => []],
  ['with memory and tags', () => [{ memory: lruCache({ max: 9 }), memoryMaxAge: Infinity, tags: () => ['tag'] }]],
  ['in a group', () => [{}, undefined, { group: createGroup() }]],
  ['on a named store', () => [{}, memoryStore()]],
])('a persisted function, %s', (kind, settings) => {
  test.each(['call', 'refresh'])('a %s that hangs holds up no later call, whenever clearAll comes', async (how) => {
    const [options, ...rest] = settings();
    const f = persisted((_, mock) => mock(), { key: (steps) => steps, ...options }, ...rest);
    for (let steps = 0, hasBegun = false; !hasBegun; steps++) {
      const hang = jest.fn(() => new Promise(() => {}));
      void (how === 'call' ? f : f.refresh)(steps, hang);
      for (let i = 0; i < steps; i++) await undefined;
      hasBegun = hang.mock.calls.length > 0;
      clearAll();
      expect([await f(steps, () => 'new'), await f(steps, () => 'third')]).toEqual(['new', 'new']);
      clearAll();
    }
  });

  if (kind !== 'on a named store') {
    test.each(['call', 'refresh'])('a %s answers and leaves nothing, whenever clearAll comes', async (how) => {
      let runs;
      const f = persisted(() => ++runs, ...settings());
      for (let steps = 0, hasEnded = false; !hasEnded; steps++) {
        runs = 0;
        const call = how === 'call' ? f() : f.refresh();
        let isSettled = false;
        void call.then(() => (isSettled = true));
        for (let i = 0; i < steps; i++) await undefined;
        hasEnded = isSettled;
        clearAll();
        expect([await call, await f.has(), await f()]).toEqual([1, false, 2]);
        clearAll();
      }
    });
  }

  test.each(['call', 'refresh'])("a %s that ends late does not touch the next test's entry", async (how) => {
    const { fn, runs } = manual();
    const f = persisted(fn, ...settings());
    const old = how === 'call' ? f() : f.refresh();
    await until(() => runs.length === 1);
    clearAll();
    const next = f();
    await until(() => runs.length === 2);
    runs[1].resolve('new');
    await next;
    runs[0].resolve('old');
    expect([await old, await f(), runs.length]).toEqual(['old', 'new', 2]);
  });

  test('a stream that is read afterwards is whole, and is not stored', async () => {
    const f = persisted(
      async function* () {
        yield* [1, 2];
      },
      ...settings(),
    );
    const stream = await f();
    clearAll();
    expect([await chunksOf(stream), await f.has()]).toEqual([[1, 2], false]);
  });
});

test("a failed refresh does not pause the next test's", async () => {
  const fn = jest.fn().mockResolvedValue(1);
  const f = persisted(fn, { maxAge: 1, staleWhileRevalidate: 1e6, onError() {} });
  const goStale = async () => (await f(), new Promise((resolve) => setTimeout(resolve, 5)));
  await goStale();
  fn.mockRejectedValueOnce(new Error('down'));
  await f().then(turn);
  clearAll();
  await goStale();
  await f().then(turn);
  expect(fn).toHaveBeenCalledTimes(4);
});

test("a group's subscriber is called once, when every function is empty", () => {
  const group = createGroup();
  const shown = memoize(() => later(), { group });
  const later = memoize(counter());
  const seen = [shown()];
  const unsubscribe = group.subscribe(() => seen.push(shown()));
  clearAll();
  unsubscribe();
  expect(seen).toEqual([1, 2]);
});

test('a new mock may take the name of one from before clearAll, but not of one from after it', () => {
  const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  const persist = initMemoize();
  const mocks = [() => 'first', () => 'second', () => 'third'];
  persist(mocks[0], 'mocked');
  clearAll();
  persist(mocks[1], 'mocked');
  const warnedAfterClear = warn.mock.calls.length;
  persist(mocks[2], 'mocked');
  const warnedInAll = warn.mock.calls.length;
  warn.mockRestore();
  expect([warnedAfterClear, warnedInAll]).toEqual([0, 1]);
});
