// A source is closed once no entry or reader has it, and never before.
import { AsyncResource } from 'node:async_hooks';
import { Readable } from 'node:stream';
import { memoizeAsync } from '@memokit/async';
import {
  closureCache,
  externalCache,
  lastCallCache,
  lruCache,
  s3FifoCache,
  ttlCache,
  weakCache,
} from '@memokit/caches';
import { memoize } from '@memokit/presets';
import { replay } from '@memokit/replay';
import { requestCache, withRequestScope } from '@memokit/scopes';
import { LRUCache } from 'lru-cache';
import { deferred, flush, manualClock } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';
import { survivors, tracked } from '../../../test/support/memory';
import { withCollector } from '../../../test/support/processes';
import { engines, take } from './support';

/** `query` opens a cursor of three rows. `closed` has the name of each that was closed before its end. */
function database() {
  const closed = [];
  function query(name = 'a') {
    let row = 0;
    return {
      next: async () => ({ done: row === 3, value: row++ }),
      return: async () => (closed.push(name), { done: true }),
      [Symbol.asyncIterator]() {
        return this;
      },
    };
  }
  const closedSoon = async () => (await flush(), closed);
  return { query, closed, closedSoon };
}

const readOne = async (result) => void (await take(await result, 1));

describe.each(engines)('$engine', ({ make, wrap }) => {
  function setUp(options) {
    const db = database();
    return { ...db, f: make(wrap(db.query), { copy: replay, ...options }) };
  }

  test.each(configurations)('delete, set and clear close it, on $name, $mode', async ({ options }) => {
    const { f, query, closedSoon } = setUp(options);
    await readOne(f('a'));
    await readOne(f('a'));
    expect(await closedSoon()).toEqual([]);
    f.delete('a');
    expect(await closedSoon()).toEqual(['a']);
    await readOne(f('b'));
    f.set(['b'], wrap(query)('given'));
    expect(await closedSoon()).toEqual(['a', 'b']);
    f.clear();
    expect(await closedSoon()).toEqual(['a', 'b', 'given']);
  });

  test.each([
    ['lastCallCache', lastCallCache()],
    ['lruCache', lruCache({ max: 1 })],
    ['lruCache by weight', lruCache({ maxWeight: 1, weigh: () => 1 })],
    ['s3FifoCache', s3FifoCache({ max: 1 })],
    ['ttlCache', ttlCache({ maxAge: 1e9, max: 1 })],
    ['weakCache', weakCache({ max: 1 })],
    ['externalCache', externalCache(() => new LRUCache({ max: 1 }))],
    ['requestCache', requestCache(lruCache({ max: 1 }))],
  ])('eviction from %s closes it', (_, cache) =>
    withRequestScope(async () => {
      const { f, closedSoon } = setUp({ cache });
      for (const name of 'abc') await readOne(f(name));
      expect(await closedSoon()).toEqual(['a', 'b']);
    }),
  );

  test.each([undefined, closureCache(), weakCache({ max: 9 })])('a sweep closes what has expired', async (cache) => {
    const clock = manualClock();
    const { f, closedSoon } = setUp({ cache: ttlCache({ maxAge: 10, now: clock.now, cache }) });
    for (const name of 'abc') {
      await readOne(f(name));
      clock.time += 4;
    }
    await readOne(f('d'));
    expect(await closedSoon()).toEqual(['a']);
    clock.time += 7;
    f.size();
    expect(await closedSoon()).toEqual(['a', 'b', 'c']);
  });

  test('the right one of many is closed', async () => {
    const { f, closedSoon } = setUp({ cache: closureCache() });
    for (let i = 0; i < 200; i++) await readOne(f(i));
    f.delete(150);
    expect(await closedSoon()).toEqual([150]);
    f.clear();
    expect(await closedSoon()).toHaveLength(200);
  });

  test('a weak cache closes the one that it evicts, among many', async () => {
    const { f, closedSoon } = setUp({ cache: weakCache({ max: 100 }) });
    for (let i = 0; i < 100; i++) await readOne(f(i));
    for (let i = 0; i < 50; i++) await readOne(f(i));
    await readOne(f('new'));
    expect(await closedSoon()).toEqual([50]);
  });

  test('a reader keeps it open, even one who has not begun', async () => {
    const { f, closedSoon } = setUp();
    const [reading, waiting] = [await f(), await f()];
    await reading.next();
    f.clear();
    await reading.next();
    await reading.return();
    expect(await closedSoon()).toEqual([]);
    await waiting.return();
    expect(await closedSoon()).toEqual(['a']);
  });

  test('a caller whose copy is on its way keeps it open', async () => {
    const { f, closedSoon } = setUp();
    await readOne(f());
    const promised = f();
    f.clear();
    expect([await take(await promised), await closedSoon()]).toEqual([[0, 1, 2], []]);
  });

  test('a result that was never stored is closed by its last reader', async () => {
    const { f, closedSoon } = setUp({ cache: requestCache() });
    const reader = await f();
    expect(await closedSoon()).toEqual([]);
    await readOne(reader);
    expect(await closedSoon()).toEqual(['a']);
  });

  test('sameResult closes the result that it drops, and never serves a closed one', async () => {
    const { f, closedSoon } = setUp({ cache: lruCache({ max: 1 }), sameResult: () => true });
    await readOne(f('a'));
    await readOne(f('b'));
    expect(await closedSoon()).toEqual(['b']);
    f.delete('b');
    expect(await closedSoon()).toEqual(['b', 'a']);
    expect(await take(await f('c'))).toEqual([0, 1, 2]);
  });

  /** What `body` prints in a process of its own, where `collectUntilClosed` waits for the finalizers. */
  const printedBy = (body) =>
    withCollector(`import { externalCache, replay, ${make.name} as make } from 'memokit';
      import { requestCache, withRequestScope } from 'memokit/request';
      const closed = [];
      async function* rows(name) {
        try { yield* [0, 1, 2]; } finally { closed.push(name); }
      }
      const setUp = (options) => make((${wrap})(rows), { copy: replay, ...options });
      async function collectUntilClosed(count) {
        for (let round = 0; round < 100 && closed.length < count; round++) await collect();
      }
      ${body}`);

  test('collection closes it after an abandoned reader', async () => {
    const printed = await printedBy(`const f = setUp();
      await (async () => void (await (await f('a')).next()))();
      f.clear();
      await collectUntilClosed(1);
      console.log(...closed);`);
    expect(printed).toBe('a');
  });

  test('collection closes it after a container has dropped the entry, or its request has ended', async () => {
    const printed = await printedBy(`const container = new Map();
      const external = setUp({ cache: externalCache(() => container) });
      const scoped = setUp({ cache: requestCache() });
      async function readOne(f, name) { for await (const row of await f(name)) break; }
      await readOne(external, 'external');
      await withRequestScope(() => readOne(scoped, 'scoped'));
      container.clear();
      await collectUntilClosed(2);
      console.log(...closed.sort(), external.has('external'), scoped.has('scoped'));`);
    expect(printed).toBe('external scoped false false');
  });

  test('an open source keeps neither the arguments of a weak cache nor its own function alive', async () => {
    const refs = [];
    function* twice(arg) {
      yield* [arg, arg];
    }
    const weak = make(wrap(twice), { cache: weakCache(), copy: replay });
    await (async () => {
      await readOne(weak(tracked(refs)));
      const owner = tracked(refs);
      owner.f = make(wrap(twice), { cache: closureCache(), copy: replay });
      owner.reader = await owner.f(owner);
    })();
    expect([await survivors(refs), weak.has({})]).toEqual([0, false]);
  });
});

test('a synchronous generator is closed before the control returns', () => {
  const closed = [];
  function* rows(name) {
    try {
      yield* [1, 2];
    } finally {
      closed.push([name, f.has(name)]);
    }
  }
  const f = memoize(rows, { cache: lruCache({ max: 1 }), copy: replay });
  const [[a], [b]] = [f('a'), f('b')];
  f.clear();
  expect([a, b, closed.flat()]).toEqual([1, 1, ['a', false, 'b', false]]);
});

test('a source that two entries share is closed after both, and then refuses to be read', async () => {
  const { query, closedSoon } = database();
  const cursor = query();
  const [f, g] = [0, 1].map(() => memoize(() => cursor, { copy: replay }));
  await Promise.all([readOne(f()), readOne(g())]);
  f.clear();
  expect(await closedSoon()).toEqual([]);
  g.clear();
  expect(await closedSoon()).toEqual(['a']);
  await expect(take(f())).rejects.toThrow('was closed');
  expect(f.has()).toBe(false);
});

test('a tag closes a source inside a result, and so does a refresh that nobody has read', async () => {
  const { query, closedSoon } = database();
  const clock = manualClock();
  const f = memoizeAsync(() => ({ rows: query(clock.time) }), {
    copy: ({ rows }) => ({ rows: replay(rows) }),
    tags: () => ['rows'],
    maxAge: 10,
    staleWhileRevalidate: 10,
    now: clock.now,
  });
  await readOne((await f()).rows);
  clock.time = 15;
  await readOne((await f()).rows);
  expect(await closedSoon()).toEqual([0]);
  f.invalidateTag('rows');
  expect(await closedSoon()).toEqual([0, 15]);
});

describe.each([
  ['mapCache', undefined],
  ['weakCache', weakCache()],
  ['requestCache', requestCache()],
])('a source that memoizeAsync gives to nobody is closed, on %s', (_, cache) => {
  /** Each run of `f` waits until `arrive` gives it a cursor. */
  function setUp(options) {
    const db = database();
    const runs = [];
    const f = memoizeAsync(() => runs[runs.push(deferred()) - 1].promise, { cache, copy: replay, ...options });
    return { ...db, f, runs, arrive: (name) => runs.shift().resolve(db.query(name)) };
  }
  const inRequest = (name, body) => test(name, () => withRequestScope(body));

  inRequest('after a timeout, while the next run keeps its own', async () => {
    const { f, arrive, closedSoon } = setUp({ timeout: 1 });
    await expect(f()).rejects.toMatchObject({ name: 'TimeoutError' });
    const retry = f();
    arrive('late');
    arrive('in time');
    await readOne(retry);
    expect([await closedSoon(), await take(await f())]).toEqual([['late'], [0, 1, 2]]);
  });

  inRequest('but not if the next run returns the same source', async () => {
    const { f, runs, query, closedSoon } = setUp({ timeout: 1 });
    await expect(f()).rejects.toMatchObject({ name: 'TimeoutError' });
    const retry = f();
    const cursor = query();
    for (const run of runs) run.resolve(cursor);
    await readOne(retry);
    expect([await closedSoon(), await take(await f())]).toEqual([[], [0, 1, 2]]);
  });

  inRequest('after all callers have aborted', async () => {
    const { f, arrive, closedSoon } = setUp({ abortable: true });
    const controller = new AbortController();
    const call = f(controller.signal);
    controller.abort();
    await expect(call).rejects.toMatchObject({ name: 'AbortError' });
    arrive('late');
    expect(await closedSoon()).toEqual(['late']);
  });

  inRequest('when a callback throws on it', async () => {
    const { f, arrive, closedSoon } = setUp({ tags: () => JSON.parse('{') });
    const call = f();
    arrive('refused');
    await expect(call).rejects.toThrow('JSON');
    expect(await closedSoon()).toEqual(['refused']);
  });

  inRequest('from a background refresh that was invalidated', async () => {
    const clock = manualClock();
    const { f, arrive, closedSoon } = setUp({ maxAge: 10, staleWhileRevalidate: 10, now: clock.now });
    const first = f();
    arrive('old');
    await readOne(first);
    clock.time = 15;
    await readOne(f());
    f.delete();
    arrive('new');
    expect((await closedSoon()).sort()).toEqual(['new', 'old']);
  });
});

test('an error from copying a late value reaches nobody', async () => {
  const late = deferred();
  const [copy, onError] = [jest.fn(async () => JSON.parse('{')), jest.fn()];
  const f = memoizeAsync(() => late.promise, { timeout: 1, copy, onError });
  await expect(f()).rejects.toMatchObject({ name: 'TimeoutError' });
  late.resolve({});
  await flush();
  expect([copy.mock.calls.length, onError.mock.calls.length]).toEqual([1, 0]);
});

test('a stale value that stands in for a failure stays open, though onError removes it', async () => {
  const { query } = database();
  const clock = manualClock();
  const f = memoizeAsync(() => (clock.time ? Promise.reject(new Error('down')) : query()), {
    copy: replay,
    maxAge: 10,
    staleIfError: 10,
    now: clock.now,
    onError: () => f.clear(),
  });
  await readOne(f());
  clock.time = 15;
  expect([await take(await f()), f.size()]).toEqual([[0, 1, 2], 0]);
});

test('streams and cursors are closed though nobody has read them, or a read hangs', async () => {
  const [cancel, dispose] = [jest.fn(), jest.fn()];
  const sources = {
    node: new Readable({ read() {} }),
    web: new ReadableStream({ pull: () => deferred().promise, cancel }),
    cursor: { async *[Symbol.asyncIterator]() {}, [Symbol.asyncDispose]: dispose },
  };
  const f = memoize((name) => sources[name], { copy: replay });
  const reader = f('web').getReader();
  reader.read();
  await flush();
  await Promise.all([f('node').return(), f('cursor').return(), reader.cancel()]);
  f.clear();
  await flush();
  expect([sources.node.destroyed, cancel.mock.calls.length, dispose.mock.calls.length]).toEqual([true, 1, 1]);
});

test('an error in closing reaches nobody', () => {
  const close = jest.fn(() => JSON.parse('{'));
  const f = memoize(() => ({ next: () => ({ done: false }), return: close }), { copy: replay });
  f().return();
  f.clear();
  expect(close).toHaveBeenCalledTimes(1);
});

test('of the requests that are never collected, only the last thousand keep their sources open', async () => {
  const { query, closedSoon } = database();
  const f = memoize(query, { cache: requestCache(), copy: replay });
  const requests = [];
  for (let i = 0; i < 1002; i++) {
    await withRequestScope(() => (requests.push(AsyncResource.bind(() => {})), readOne(f(i))));
  }
  expect([await closedSoon(), requests.length]).toEqual([[0, 1], 1002]);
});

test('it is closed on a host without FinalizationRegistry', async () => {
  const original = FinalizationRegistry;
  globalThis.FinalizationRegistry = undefined;
  try {
    const { query, closedSoon } = database();
    const f = memoize(query, { cache: closureCache(), copy: replay });
    await readOne(f());
    f.clear();
    expect(await closedSoon()).toEqual(['a']);
  } finally {
    globalThis.FinalizationRegistry = original;
  }
});

describe('a reader that leaves while it waits for a silent source', () => {
  function silentAfterOne() {
    const source = new Readable({ objectMode: true, read() {} });
    source.push('first');
    return { source, f: memoize(() => source, { copy: replay }) };
  }

  test('lets go at once, and its pending read ends without an error', async () => {
    const { source, f } = silentAfterOne();
    const reader = f();
    await reader.next();
    const pending = reader.next();
    await flush();
    const ending = reader.return();
    f.clear();
    await flush();
    expect(source.destroyed).toBe(true);
    expect([(await pending).done, (await ending).done]).toEqual([true, true]);
  });

  test('lets go when it is a Node stream that has read ahead', async () => {
    const { source, f } = silentAfterOne();
    for await (const item of Readable.from(f())) if (item === 'first') break;
    await flush();
    expect(source.destroyed).toBe(false);
    f.clear();
    await flush();
    expect(source.destroyed).toBe(true);
  });
});
