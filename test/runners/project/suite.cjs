// The same tests for both runners. `runner` is `jest` or `vi`, and `load` imports an entry point.
const { mkdtempSync } = require('node:fs');
const { Readable } = require('node:stream');
const { ReadableStream } = require('node:stream/web');
const { pathToFileURL } = require('node:url');

const counter =
  (count = 0) =>
  () =>
    ++count;
const delay = (ms, value) => new Promise((resolve) => setTimeout(resolve, ms, value));
let names = 0;

async function chunksOf(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return chunks;
}

/** What the decorator's caller does for a method, which spares the project a compiler. */
function decorated(decorator, fn) {
  const descriptor = { value: fn, writable: true, configurable: true };
  const prototype = {};
  Object.defineProperty(prototype, 'method', decorator(prototype, 'method', descriptor) ?? descriptor);
  const instance = Object.create(prototype);
  return (...args) => instance.method(...args);
}

module.exports = (runner, load) => {
  const hasFakeTimers = process.env.TIMERS === 'fake';
  let kit, errors;
  const persist = (fn, options, store) =>
    kit.persistent.initMemoize(store, { onError: (error) => errors.push(error) })(fn, `f${names++}`, options);

  beforeAll(async () => {
    kit = { main: await load('memokit') };
    for (const name of ['lite', 'one', 'one-async', 'group', 'inspect', 'request', 'persistent', 'testing'])
      kit[name] = await load(`memokit/${name}`);
  });
  beforeEach(() => {
    errors = [];
    if (hasFakeTimers) runner.useFakeTimers();
  });
  afterEach(() => {
    kit.testing.clearAll();
    runner.restoreAllMocks();
    expect(errors).toEqual([]);
  });

  test('runs where it was told to', () => {
    expect([typeof document, 'clock' in setTimeout]).toEqual([
      process.env.ENVIRONMENT === 'jsdom' ? 'object' : 'undefined',
      hasFakeTimers,
    ]);
  });

  const asynchronous = {
    memoizeAsync: (fn) => kit.main.memoizeAsync(fn),
    memoizeLru: (fn) => kit.main.memoizeLru(fn, 2),
    'memokit/one-async': (fn) => kit['one-async'].default(fn),
    'an async member': (fn) => kit.main.memoizeAsync(fn, { group: kit.group.createGroup() }),
    persist: (fn) => persist(fn),
    'persist with memory and tags': (fn) => persist(fn, { memory: kit.main.lruCache({ max: 2 }), tags: () => ['tag'] }),
  };
  const all = {
    ...asynchronous,
    memoize: (fn) => kit.main.memoize(fn),
    memoizeOne: (fn) => kit.main.memoizeOne(fn),
    memoizeTtl: (fn) => kit.main.memoizeTtl(fn, 1e6),
    memoizeWeak: (fn) => kit.main.memoizeWeak(fn),
    memoizeByArgument: (fn) => kit.main.memoizeByArgument(fn),
    'a decorator': (fn) => decorated(kit.main.memoized(), fn),
    'a member': (fn) => kit.main.memoize(fn, { group: kit.group.createGroup() }),
    'memokit/one': (fn) => kit.one.default(fn),
    'memokit/inspect': (fn) => kit.inspect.inspect(fn),
    'memoize of memokit/lite': (fn) => kit.lite.memoize(fn),
    'memoizeLru of memokit/lite': (fn) => kit.lite.memoizeLru(fn, 2),
    'memoizeWeak of memokit/lite': (fn) => kit.lite.memoizeWeak(fn),
  };

  test.each(Object.keys(all))('clearAll empties %s', async (name) => {
    const f = all[name](counter());
    expect([await f(1), await f(1)]).toEqual([1, 1]);
    kit.testing.clearAll();
    expect([await f(1), await f(1)]).toEqual([2, 2]);
  });

  test("clearAll empties the current request's cache", () => {
    const f = kit.main.memoize(counter(), { cache: kit.request.requestCache() });
    expect(kit.request.withRequestScope(() => [f(), f(), (kit.testing.clearAll(), f())])).toEqual([1, 1, 2]);
  });

  test.each(Object.keys(asynchronous))('a pending run of %s is neither joined nor stored', async (name) => {
    let finish, began;
    const hasBegun = new Promise((resolve) => (began = resolve));
    const f = asynchronous[name](() =>
      finish ? Promise.resolve('new') : new Promise((resolve) => began((finish = resolve) && 1)),
    );
    const old = f(1);
    await hasBegun;
    kit.testing.clearAll();
    expect(await f(1)).toBe('new');
    finish('old');
    expect([await old, await f(1)]).toEqual(['old', 'new']);
  });

  test('every copy of memokit/testing clears the functions of every copy of memokit', async () => {
    const before = [kit.main.memoize(counter()), persist(counter())];
    runner.resetModules();
    const after = [await load('memokit'), require('memokit')].map(({ memoize }) => memoize(counter()));
    const call = () => Promise.all([...before, ...after].map((f) => f()));
    let runs = 1;
    for (const { clearAll } of [kit.testing, await load('memokit/testing'), require('memokit/testing')]) {
      expect(await call()).toEqual(Array(4).fill(runs));
      clearAll();
      expect(await call()).toEqual(Array(4).fill(++runs));
    }
  });

  test("the application stores a mock's value, which it must not be served later", async () => {
    const app = require('./app.cjs');
    runner.spyOn(app.upstream, 'price').mockResolvedValue('mock');
    expect(await app.prices()).toEqual(['mock', 'mock', 'mock']);
  });

  test('batched answers with one batch, also under persist', async () => {
    const loadMany = runner.fn((keys) => keys);
    const load = kit.main.batched(loadMany);
    const f = persist(load);
    expect(await Promise.all([load(1), Promise.resolve(2).then(load)])).toEqual([1, 2]);
    expect(await Promise.all([f(3), f(4)])).toEqual([3, 4]);
    expect(loadMany.mock.calls).toEqual([[[1, 2]], [[3, 4]]]);
  });

  describe.each([
    ['the default store', () => undefined],
    ['a folder', () => kit.persistent.fileStore(pathToFileURL(mkdtempSync(`${__dirname}/store-`)))],
  ])('on %s', (_, open) => {
    test.each([
      ['a Buffer', () => Buffer.from('abc')],
      ['a Uint8Array', () => new Uint8Array([1, 2])],
      [
        'rich data',
        () => ({
          at: new Date(5),
          ids: new Set([1n]),
          bytes: new Int16Array([1, 2]).subarray(1),
          map: new Map([[1, /a/]]),
        }),
      ],
      ['a URL', () => new URL('file:///a')],
      ['an error', () => new RangeError('no')],
    ])('a hit on %s is as the miss was', async (_, value) => {
      const f = persist(value, {}, open());
      expect([await f(value.name), await f(value.name), f.stats().runs]).toEqual([value(), value(), 1]);
    });

    test('bytes, dates and URLs are keys', async () => {
      const f = persist(counter(), {}, open());
      const keys = () => [Buffer.from('a'), new Uint8Array(1), new Date(0), new URL('file:///a'), pathToFileURL('/b')];
      const results = [];
      for (const key of [...keys(), ...keys()]) results.push(await f(key));
      expect(results).toEqual([1, 2, 3, 4, 5, 1, 2, 3, 4, 5]);
    });

    test.each([
      ['a Node stream', (chunks) => Readable.from(chunks, { objectMode: false })],
      ['a web stream', (chunks) => ReadableStream.from(chunks)],
      [
        'a generator',
        async function* (chunks) {
          yield* chunks;
        },
      ],
    ])('%s is stored', async (_, streamOf) => {
      const f = persist(() => streamOf([Buffer.alloc(2 ** 17, 1), Buffer.alloc(3, 2)]), {}, open());
      const size = async () => Buffer.concat(await chunksOf(await f())).length;
      expect([await size(), await size(), f.stats().runs]).toEqual([2 ** 17 + 3, 2 ** 17 + 3, 1]);
    });

    test('the controls work', async () => {
      const f = persist(counter(), { tags: () => ['tag'] }, open());
      const results = [await f()];
      for (const control of [
        () => f.invalidateTag('tag'),
        () => f.delete(),
        () => f.clear(),
        () => f.prune({ maxBytes: 0 }),
      ])
        results.push(await control().then(() => f()));
      expect(results).toEqual([1, 2, 3, 4, 5]);
    });
  });

  test('two functions of one name take turns', async () => {
    runner.spyOn(process, 'emitWarning').mockImplementation(() => {});
    const next = counter();
    const twins = [1, 2].map(() => kit.persistent.initMemoize()(() => next(), 'twin'));
    expect(await Promise.all(twins.map((f) => f()))).toEqual([1, 1]);
  });

  if (!hasFakeTimers) return;

  test('runAllTimersAsync ends, and fails no persisted call', async () => {
    const slow = persist(() => delay(864e5, 'late'), { tags: () => ['tag'], storeTimeout: 100 });
    const call = slow();
    void persist(() => new Promise(() => {}))();
    await runner.runAllTimersAsync();
    expect([await call, await slow.has(), runner.getTimerCount()]).toEqual(['late', true, 0]);
  });

  test('advancing the clock expires all, and setSystemTime only what goes by the date', async () => {
    const { memoizeAsync } = kit.main;
    const maxAge = 1000;
    const fns = [
      memoizeAsync(counter(), { maxAge }),
      memoizeAsync(counter(), { maxAge, now: () => Date.now() }),
      persist(counter(), { maxAge }),
    ];
    const call = () => Promise.all(fns.map((f) => f()));
    await call();
    runner.setSystemTime(Date.now() + 2000);
    expect(await call()).toEqual([1, 2, 2]);
    runner.advanceTimersByTime(2000);
    expect(await call()).toEqual([2, 3, 3]);
  });

  test('an entry from before the fake timers keeps its deadline by the real clock', () => {
    runner.useRealTimers();
    const f = kit.main.memoizeTtl(counter(), 1000);
    f();
    runner.useFakeTimers();
    runner.advanceTimersByTime(1001);
    expect(f()).toBe(1);
  });
};
