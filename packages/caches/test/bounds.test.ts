import { externalCache, lruCache, ttlCache } from '@memokit/caches';
import { memoize } from '@memokit/presets';
import { LRUCache } from 'lru-cache';
import { flush, manual } from '../../../test/support/async';

const bounded = [
  ['lruCache', lruCache],
  ['ttlCache', (options) => ttlCache({ maxAge: 1e9, ...options })],
];

describe.each(bounded)('%s', (_, recipe) => {
  const make = (options, fn = (key) => key) => memoize(fn, { cache: recipe(options) });

  test('onEvict hears the value, the arguments and the reason', async () => {
    const log = [];
    const f = make({ max: 2, onEvict: (...heard) => log.push(heard) }, (n) => (n < 0 ? Promise.reject(n) : n * 10));
    f(1, 'x');
    f(2);
    f(3);
    f.set([2], 'set');
    f.delete(3);
    f.clear();
    await f(-1).catch(() => {});
    expect(log).toEqual([
      [10, [1, 'x'], 'evicted'],
      [20, [2], 'replaced'],
      [30, [3], 'deleted'],
      ['set', [2], 'cleared'],
      [expect.any(Promise), [-1], 'rejected'],
    ]);
  });

  test('onEvict runs once the cache is consistent', () => {
    const seen = [];
    const f = make({ max: 1, onEvict: () => seen.push([f.has('old'), f.has('new'), f.size()]) });
    f('old');
    f('new');
    expect(seen).toEqual([[false, true, 1]]);
  });

  test.each([1, 3])('an onEvict that refills its key ends, with max %i', (max) => {
    const f = make({ max, onEvict: (_, [key]) => f(key) });
    const keys = [1, 2, 3, 4, 5, 1, 2];
    expect(keys.map((key) => f(key))).toEqual(keys);
    f.clear();
    expect([f.size(), [1, 2, 3, 4, 5].filter((key) => f.peek(key) === key).length]).toEqual([max, max]);
  });

  test('so does one that refills with promises that are weighed later', async () => {
    let runs = 0;
    const f = make({ maxWeight: 1, weigh: () => 1, onEvict: (_, [key]) => runs < 50 && f(key) }, async () => runs++);
    f(1);
    f(2);
    await flush();
    expect(runs).toBeLessThan(6);
  });

  test('an onEvict that throws is heard by the caller, and loses no other callback', () => {
    const onEvict = jest.fn().mockImplementationOnce(() => {
      throw new Error('callback');
    });
    const f = make({ max: 3, onEvict });
    [1, 2, 3].forEach((key) => f(key));
    expect(() => f.clear()).toThrow('callback');
    expect([onEvict.mock.calls.length, f.size(), f(4), f.size()]).toEqual([3, 0, 4, 1]);
  });

  test('a promise that an onEvict has made reject is forgotten', async () => {
    const onEvict = jest.fn().mockImplementationOnce(() => {
      throw new Error('callback');
    });
    const f = make({ maxWeight: 1, weigh: () => 1, onEvict }, async (n) => n);
    await f(1);
    await expect(f(2)).rejects.toThrow('callback');
    expect(await f(2)).toBe(2);
  });

  test('onEvict may change the list of arguments that it is given', () => {
    const f = make({ max: 9, onEvict: (_, args) => args.pop() }, (...args) => args.join());
    f(1, 2, 3, 4);
    f.set([1, 2, 3, 4], 'set');
    expect([f(1, 2, 3, undefined), f(1, 2, 3, 4)]).toEqual(['1,2,3,', 'set']);
  });

  test.each([
    ['hits', (f) => f(2)],
    ['deletes', (f) => f.delete(2)],
    ['clears', (f) => f.clear()],
  ])('a scan ends though equals %s', (_, use) => {
    let isBusy = true;
    function equals([a], [b]) {
      if (!isBusy) {
        isBusy = true;
        use(f);
        isBusy = false;
      }
      return a === b;
    }
    const f = memoize((n) => n, { cache: recipe({ max: 9 }), equals });
    [1, 2, 3].forEach((n) => f(n));
    isBusy = false;
    expect([f(1), f(4)]).toEqual([1, 4]);
  });

  test('an entry that can never fit evicts nothing', () => {
    const f = make({ maxWeight: 10, weigh: (weight) => weight });
    expect([f(4), f(11), f.has(4), f.has(11)]).toEqual([4, 11, true, false]);
  });

  test.each([NaN, -1, '1', undefined])('a weight of %p is an error that changes nothing', (weight) => {
    const f = make({ maxWeight: 10, weigh: (value) => value });
    f(1);
    expect(() => f(weight)).toThrow('weigh() takes a number from 0');
    expect([f.size(), f.has(1)]).toEqual([1, true]);
  });

  test('a promise is weighed by its resolved value', async () => {
    const f = make({ maxWeight: 5, weigh: (text) => text.length }, async (text) => text);
    await Promise.all(['abc', 'de', 'f', 'too heavy'].map((text) => f(text)));
    expect(['abc', 'de', 'f', 'too heavy'].map((text) => f.has(text))).toEqual([false, true, true, false]);
    await expect(f(null)).rejects.toThrow(TypeError);
    expect(f.size()).toBe(2);
  });

  test('three pending calls on a cache of two all get their values', async () => {
    const { fn, runs } = manual();
    const f = make({ max: 2 }, fn);
    const results = Promise.all([f(0), f(1), f(2)]);
    runs.forEach((run, i) => run.resolve(i));
    expect([await results, f.size()]).toEqual([[0, 1, 2], 2]);
  });

  test('a recursive tree total is right on a cache smaller than the depth', () => {
    const grow = (depth) => ({ size: depth, children: depth ? [grow(depth - 1), grow(depth >> 1)] : [] });
    const sumWith = (total) => (node) => node.children.reduce((sum, child) => sum + total(child), node.size);
    const plain = sumWith((node) => plain(node));
    const total = make(
      { max: 3 },
      sumWith((node) => total(node)),
    );
    const tree = grow(12);
    const nodes = [tree, ...tree.children, tree];
    expect(nodes.map((node) => total(node))).toEqual(nodes.map(plain));
  });
});

test('an option may be inherited', () => {
  const f = memoize((n) => n, { cache: lruCache(Object.create({ max: 1 })) });
  expect([f(1), f(2), f.size()]).toEqual([1, 2, 1]);
});

test('what an onEvict invalidates during a sweep is not stored', () => {
  const f = memoize((n) => n, { cache: ttlCache({ maxAge: (n) => n, onEvict: () => f.clear() }) });
  expect([f(0), f(1e9), f.has(1e9)]).toEqual([0, 1e9, false]);
});

describe('externalCache', () => {
  test('leaves eviction to the container, where has and peek are no use', () => {
    const f = memoize((n) => n, { cache: externalCache(() => new LRUCache({ max: 2 })) });
    f(1);
    f(2);
    f.has(1);
    f.peek(1);
    f(3);
    expect([f.has(1), f.has(2)]).toEqual([false, true]);
  });

  test('keeps two functions apart in one container', () => {
    const shared = new Map();
    const cache = externalCache(() => shared);
    expect([memoize(() => 'a', { cache })(1), memoize(() => 'b', { cache })(1), shared.size]).toEqual(['a', 'b', 2]);
  });
});

test.each([
  [{ maxWeight: 5 }, 1000],
  [{ maxWeight: 2000 }, 2000],
  [{ maxWeight: 1e9 }, 100_000],
  [{ maxWeight: 5, max: 3000 }, 3000],
])('under %j, at most %d entries of weight 0 are kept, and again after clear', (bounds, most) => {
  const f = memoize(() => [], { cache: lruCache({ ...bounds, weigh: (rows) => rows.length }) });
  for (let round = 0; round < 2; round++) {
    f.clear();
    for (let i = 0; i < most + 50; i++) f(i);
    expect([f.size(), f.has(49), f.has(50)]).toEqual([most, false, true]);
  }
});

test('pending promises do not count as entries of weight 0 until they resolve to one', async () => {
  const f = memoize(async () => [], { cache: lruCache({ maxWeight: 5, weigh: (rows) => rows.length }) });
  const calls = Array.from({ length: 1500 }, (_, i) => f(i));
  expect(f.size()).toBe(1500);
  await Promise.all(calls);
  expect(f.size()).toBe(1000);
});
