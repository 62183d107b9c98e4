// `maxArgs`, `copy` and `sameResult`, on every cache and under both engines.
import { memoizeAsync } from '@memokit/async';
import { lruCache, ttlCache, weakCache } from '@memokit/caches';
import { memoizeLru, memoizeTtl, memoizeWeak } from '@memokit/presets';
import { requestCache, withRequestScope } from '@memokit/scopes';
import { manualClock } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';
import { engines } from '../../../test/support/engines';
import { survivors, tracked } from '../../../test/support/memory';

const rows = configurations.flatMap((row) => engines.map((engine) => ({ ...row, ...engine })));

const sameId = (previous, next) => previous.id === next.id;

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
