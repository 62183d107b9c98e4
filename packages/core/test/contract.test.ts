// Rules 1 to 8 of docs/reference/memoize.md, on every cache of the engine and on every preset of memokit/lite.
import { runInNewContext } from 'node:vm';
import * as lite from '@memokit/lite';
import { memoize } from '@memokit/presets';
import { deferred, flush, manual } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';

const memoizers = [
  ...configurations.map((row) => ({ ...row, make: (fn) => memoize(fn, row.options) })),
  ...Object.entries({
    memoize: lite.memoize,
    memoizeLru: (fn) => lite.memoizeLru(fn, 100),
    memoizeWeak: lite.memoizeWeak,
  }).map(([name, make]) => ({ name, mode: 'lite', make, holds: Infinity, uncounted: true })),
];

describe.each(memoizers)('$name, $mode', ({ make, holds, uncounted }) => {
  const counting = () => {
    let runs = 0;
    return make(() => ++runs);
  };
  const testMany = holds > 1 ? test : test.skip;

  describe('arguments', () => {
    const object = {};
    const lists = [
      ...[
        [],
        [undefined],
        [undefined, undefined],
        [1, 2],
        [1, 3],
        [1, 2, 3],
        [1, 2, undefined],
        [1, 2, 3, 4, 5],
        [1, 2, 3, 4, 6],
      ],
      ...[1, '1', 1n, null, 'null', 'constructor', '__proto__', NaN, 'NaN', true, 'a,b', '"a","b"'].map((arg) => [arg]),
      ...[Symbol('s'), Symbol('s'), Symbol.for('s'), object, {}, [1, 2], () => {}].map((arg) => [arg]),
      ...[
        ['a', 'b'],
        [object, 1],
        [1, object],
        [object, object],
        [NaN, NaN],
        [1, 2, 3, NaN],
      ],
    ];

    test('each distinct list computes once', () => {
      const f = counting();
      lists.forEach((args, i) => expect([f(...args), f(...args)]).toEqual([i + 1, i + 1]));
    });

    testMany('the lists stay apart side by side', () => {
      const f = counting();
      const results = lists.map((args) => f(...args));
      expect(lists.map((args) => f(...args))).toEqual(results);
    });

    test('0 and -0 are the same', () => {
      const f = counting();
      expect([f(0), f(-0), f(1, -0), f(1, 0)]).toEqual([1, 1, 2, 2]);
    });

    test('fn.length decides nothing', () => {
      const f = make((a, b = 10) => a + b);
      expect([f(1), f(1, 2), f(1, 3), f(1)]).toEqual([11, 3, 4, 11]);
    });

    test('two functions on one recipe share nothing', () => {
      expect([make(() => 'a')(1), make(() => 'b')(1)]).toEqual(['a', 'b']);
    });
  });

  describe('this', () => {
    test('another this is a miss that replaces the entry', () => {
      const f = counting();
      const [a, b] = [{}, {}];
      expect([a, a, b, b, a, undefined, undefined, 7, 7].map((self) => f.call(self, 1))).toEqual([
        1, 1, 2, 2, 3, 4, 4, 5, 5,
      ]);
      if (!uncounted) expect(f.size()).toBe(1);
    });

    test('has that is given a this sees only what it would be served', () => {
      const f = counting();
      const [a, b] = [{}, {}];
      f.call(a, 1);
      expect([f.has.call(a, 1), f.has.call(b, 1)]).toEqual([true, false]);
      f(1);
      expect([f.has.call(b, 1), { isLoaded: f.has }.isLoaded(1)]).toEqual([false, true]);
    });

    test('delete forgets what a method stored', () => {
      const service = { load: counting() };
      service.load(1);
      expect([service.load.has(1), service.load.delete(1), service.load(1)]).toEqual([true, true, 2]);
    });
  });

  describe('results', () => {
    test.each([undefined, null, 0, '', false, NaN])('%p is cached', (value) => {
      const fn = jest.fn(() => value);
      const f = make(fn);
      expect([f(1), f(1), f.has(1)]).toEqual([value, value, true]);
      expect(fn).toHaveBeenCalledTimes(1);
    });

    test('a call that throws changes nothing', () => {
      const fn = jest.fn((arg) => {
        if (arg === 'B') throw new Error('B');
        return arg;
      });
      const f = make(fn);
      f('A');
      expect(() => f('B')).toThrow('B');
      f('A');
      expect(() => f('B')).toThrow('B');
      expect(() => f('B')).toThrow('B');
      expect(fn.mock.calls.flat()).toEqual(['A', 'B', 'B', 'B']);
    });

    test('recursion deeper than the cache gives the plain answers', () => {
      const total = make((n) => (n ? n + total(n - 1) : 0));
      expect([total(150), total(149), total(150), total(3)]).toEqual([11325, 11175, 11325, 6]);
    });

    test('nothing is written onto fn, its arguments or its this', () => {
      const [fn, arg, self] = [() => 1, {}, {}];
      const before = [fn, arg, self].map(Reflect.ownKeys);
      make(fn).call(self, arg);
      expect([fn, arg, self].map(Reflect.ownKeys)).toEqual(before);
    });
  });

  describe('invalidation while fn runs', () => {
    test.each([
      ['clear', (f) => f.clear(), false],
      ['delete', (f) => f.delete(1), false],
      ['delete of another key', (f) => f.delete(2), true],
    ])('%s', (_, invalidate, isStored) => {
      const f = make(() => (invalidate(f), 'computed'));
      expect([f(1), f.has(1)]).toEqual(['computed', isStored]);
    });

    test('an inner call outdates the outer one, but not a call that began later', () => {
      const f = make((n) => (n === 2 ? [f(1), f(0)] : n === 1 ? f.clear() : 'leaf'));
      f(2);
      expect([f.has(2), f.has(1), f.has(0)]).toEqual([false, false, true]);
    });
  });

  describe('promises', () => {
    test('one is shared while pending, and after', async () => {
      const { fn, runs } = manual();
      const f = make(fn);
      const first = f(1);
      expect(f(1)).toBe(first);
      runs[0].resolve('value');
      expect(await first).toBe('value');
      expect(f(1)).toBe(first);
    });

    test.each([
      ['this realm', () => Promise.reject(new Error('no'))],
      ['another realm', runInNewContext('async () => { throw new Error("no") }')],
      ['a subclass', () => class extends Promise {}.reject(new Error('no'))],
    ])('a caller that retries inside its catch runs fn again: %s', async (_, reject) => {
      const f = make(jest.fn(async () => 'second').mockImplementationOnce(reject));
      expect(await f(1).catch(() => f(1))).toBe('second');
    });

    test("an old call's late rejection spares the newer entry", async () => {
      const { fn, runs } = manual();
      const f = make(fn);
      const a = f(1);
      f.clear();
      const b = f(1);
      runs[1].resolve('B');
      runs[0].reject(new Error('A'));
      await expect(a).rejects.toThrow('A');
      expect(f(1)).toBe(b);
    });

    test('a lazy thenable is a plain value, and is not started', async () => {
      const then = jest.fn();
      class Lazy extends Promise {}
      Lazy.prototype.then = (...args) => then(...args);
      for (const query of [{ then }, { then: () => then(), [Symbol.toStringTag]: 'Promise' }, new Lazy(() => {})]) {
        expect(make(() => query)(1) === query).toBe(true);
      }
      await flush();
      expect(then).not.toHaveBeenCalled();
    });

    test('a promise keeps its own properties', () => {
      const cancel = () => {};
      expect(make(() => Object.assign(deferred().promise, { cancel }))(1).cancel).toBe(cancel);
    });
  });

  test('has, delete and clear', () => {
    const f = counting();
    expect([f.has(1, 2), f.delete(1, 2), f(1, 2)]).toEqual([false, false, 1]);
    expect([f.has(1, 2), f.has(1), f.delete(1), f.delete(1, 2), f(1, 2)]).toEqual([true, false, false, true, 2]);
    const { clear } = f;
    clear();
    expect(f(1, 2)).toBe(3);
  });
});
