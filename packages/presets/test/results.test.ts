// `maxArgs`, `copy`, `replay` and `sameResult`, on every cache and under both engines.
import { Readable } from 'node:stream';
import { memoizeAsync } from '@memokit/async';
import { lruCache, ttlCache, weakCache } from '@memokit/caches';
import { replay } from '@memokit/replay';
import { memoize, memoizeLru, memoizeTtl, memoizeWeak } from '@memokit/presets';
import { requestCache, withRequestScope } from '@memokit/scopes';
import { flush, manualClock } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';
import { survivors, tracked } from '../../../test/support/memory';

const engines = [
  { engine: 'memoize', make: memoize, wrap: (fn) => fn },
  {
    engine: 'memoize, with promises',
    make: memoize,
    wrap:
      (fn) =>
      async (...args) =>
        fn(...args),
  },
  { engine: 'memoizeAsync', make: memoizeAsync, wrap: (fn) => fn },
];
const rows = configurations.flatMap((row) => engines.map((engine) => ({ ...row, ...engine })));

const sameId = (previous, next) => previous.id === next.id;

async function take(items, count = Infinity) {
  const taken = [];
  for await (const item of items) if (taken.push(item) === count) break;
  return taken;
}

describe.each(rows)('$name, $mode, $engine', ({ options, make, wrap }) => {
  const memoized = (fn, more) => make(wrap(fn), { ...options, ...more });

  test('under maxArgs the later arguments reach fn, and tell nothing apart', async () => {
    const fn = jest.fn((item, index) => `${item}${index}`);
    const f = memoized(fn, { maxArgs: 1 });
    expect(await Promise.all(['a', 'a', 'b'].map(f))).toEqual(['a0', 'a0', 'b2']);
    expect([fn.mock.calls[1], f.has('b'), f.delete('b', 'other'), f.has('b')]).toEqual([
      ['b', 2, ['a', 'a', 'b']],
      true,
      true,
      false,
    ]);
  });

  test('under copy no caller sees what another has changed', async () => {
    const fn = jest.fn(() => [1, 2, 3]);
    const f = memoized(fn, { copy: (list) => [...list] });
    const lists = await Promise.all([f(), f(), f.peek()]);
    expect(lists.map((list) => list.pop())).toEqual([3, 3, 3]);
    expect([await f(), fn.mock.calls.length]).toEqual([[1, 2, 3], 1]);
  });

  test('replay gives each caller all items, and forgets a source that fails', async () => {
    let runs = 0;
    function* letters() {
      yield* 'ab';
      if (++runs === 1) throw new Error('cut off');
      yield 'c';
    }
    const f = memoized(letters, { copy: replay });
    const [early, late] = [await f(), await f()];
    expect(await take(await f(), 1)).toEqual(['a']);
    await expect(take(early)).rejects.toThrow('cut off');
    expect(f.has()).toBe(false);
    expect([await take(await f()), await take(await f()), runs]).toEqual([[...'abc'], [...'abc'], 2]);
    await expect(take(late)).rejects.toThrow('cut off');
    expect(f.has()).toBe(true);
  });

  test('sameResult keeps the latest result, until clear', async () => {
    const f = memoized((n) => ({ id: n % 2 }), { sameResult: sameId });
    const [first, third, fourth] = [await f(1), await f(3), await f(4)];
    expect([third === first, fourth.id, (await f.peek(4)) === fourth]).toEqual([true, 0, true]);
    f.clear();
    expect(await f(6)).not.toBe(fourth);
  });
});

test.each([
  ['memoizeLru', (fn, options) => memoizeLru(fn, { max: 9, ...options })],
  ['memoizeTtl', (fn, options) => memoizeTtl(fn, { maxAge: 1e9, ...options })],
  ['memoizeWeak', memoizeWeak],
])('%s takes these options', (_, make) => {
  const fn = jest.fn(() => ({ id: 1 }));
  const f = make(fn, { maxArgs: 1, copy: (value) => [value], sameResult: sameId });
  expect([f(1, 'a')[0] === f(2)[0], f(1, 'b') === f(1), fn.mock.calls.length]).toEqual([true, false, 2]);
});

describe.each(engines)('$engine', ({ make, wrap }) => {
  test('keeps no argument past maxArgs, and shows none to a callback', async () => {
    const [refs, seen] = [[], []];
    const cache = lruCache({ max: 9, onEvict: (_, args) => seen.push(args) });
    const f = make(
      wrap(() => 1),
      { cache, maxArgs: 1, key: (...args) => (seen.push(args), args[0]) },
    );
    await f('a', tracked(refs));
    expect(await survivors(refs)).toBe(0);
    f.clear();
    expect(seen).toEqual([['a'], ['a']]);
  });

  test('sameResult prefers the result that expired to the latest', async () => {
    const clock = manualClock();
    const f = make(
      wrap((id) => ({ id })),
      { cache: ttlCache({ maxAge: 10, now: clock.now }), sameResult: sameId },
    );
    const first = await f(1);
    await f(2);
    clock.time = 10;
    expect(await f(1)).toBe(first);
  });

  test('sameResult outlasts a delete, but then holds nothing', async () => {
    const refs = [];
    const f = make(
      wrap(() => tracked(refs, { id: 1 })),
      { sameResult: sameId },
    );
    await (async () => {
      const first = await f();
      f.delete();
      expect(await f()).toBe(first);
    })();
    f.delete();
    expect(await survivors(refs)).toBe(0);
  });

  test('sameResult leaves a weak cache weak', async () => {
    const refs = [];
    const f = make(
      wrap((arg) => ({ arg })),
      { cache: weakCache(), sameResult: () => false },
    );
    await (async () => void (await f(tracked(refs))))();
    expect([await survivors(refs), f.has({})]).toEqual([0, false]);
  });

  test("sameResult gives no request another's result", async () => {
    const f = make(
      wrap(() => ({ id: 1 })),
      { cache: requestCache(), sameResult: sameId },
    );
    const request = () => withRequestScope(async () => [await f(1), await f(2)]);
    const [[a, b], [c]] = [await request(), await request()];
    expect([a === b, a === c]).toEqual([true, false]);
  });
});

test('sameResult keeps the value that a refresh or an expiry replaces', async () => {
  const clock = manualClock();
  const f = memoizeAsync((id) => ({ id }), { maxAge: 10, now: clock.now, sameResult: sameId });
  const first = await f(1);
  await f(2);
  expect(await f.refresh(1)).toBe(first);
  await f.refresh(2);
  clock.time = 10;
  expect(await f(1)).toBe(first);
});

test('each caller can read the body of a Response', async () => {
  const f = memoizeAsync(() => new Response('body'), { copy: (response) => response.clone() });
  const responses = await Promise.all([f(), f(), f.refresh()]);
  expect(await Promise.all([...responses, await f()].map((response) => response.text()))).toEqual(
    Array(4).fill('body'),
  );
});

describe('replay', () => {
  test('pulls once, and only as far as someone has asked', async () => {
    let pulled = 0;
    async function* numbers() {
      for (;;) yield await ++pulled;
    }
    const f = memoize(numbers, { copy: replay });
    const readers = [f(), f(), f()];
    await flush();
    expect(pulled).toBe(0);
    expect(await Promise.all(readers.map((reader, i) => take(reader, i + 1)))).toEqual([[1], [1, 2], [1, 2, 3]]);
    expect([pulled, await take(f(), 4), pulled]).toEqual([3, [1, 2, 3, 4], 4]);
  });

  test('gives what the source returns, and any other value as it is', () => {
    const source = (function* () {
      yield 1;
      return 'end';
    })();
    const steps = (reader) => [reader.next(), reader.next()];
    const expected = [
      { value: 1, done: false },
      { value: 'end', done: true },
    ];
    const list = [1];
    expect([steps(replay(source)), steps(replay(source)), replay(null), replay(list) === list]).toEqual([
      expected,
      expected,
      null,
      true,
    ]);
  });

  test('forgets a failing stream inside a result', async () => {
    const failing = () => new ReadableStream({ pull: (controller) => controller.error('down') });
    const f = memoizeAsync(() => ({ body: failing() }), { copy: ({ body }) => ({ body: replay(body) }) });
    await expect(take((await f()).body)).rejects.toBe('down');
    expect(f.has()).toBe(false);
  });

  test('keeps for its readers the error of a Node stream that fails before it is read', async () => {
    const stream = new Readable();
    const f = memoize(() => stream, { copy: replay });
    const reader = f();
    stream.destroy(new Error('down'));
    await new Promise((resolve) => stream.on('close', resolve));
    await expect(take(reader)).rejects.toThrow('down');
    expect(f.has()).toBe(false);
  });

  test('refuses a value sent to next, to that reader alone', async () => {
    const source = [1, 2].values();
    const [reader, asyncReader] = [replay(source), replay(Readable.from([1, 2]))];
    await Promise.all([reader.next(), asyncReader.next()]);
    expect(() => reader.next('answer')).toThrow(/takes no value/);
    await expect(asyncReader.next('answer')).rejects.toThrow(/takes no value/);
    expect([...replay(source)]).toEqual([1, 2]);
  });

  test('lets a generator read its own earlier items', () => {
    const primes = memoize(
      function* () {
        yield 2;
        candidates: for (let n = 3; ; n++) {
          for (const prime of primes()) {
            if (n % prime === 0) continue candidates;
            if (prime * prime > n) break;
          }
          yield n;
        }
      },
      { copy: replay },
    );
    const [, , , , fifth] = primes();
    expect(fifth).toBe(11);
  });
});
