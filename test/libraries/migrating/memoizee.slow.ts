import { promisify } from 'node:util';
import memoizee from 'memoizee';
import memoizeeMethods from 'memoizee/methods';
import memoizeeWeak from 'memoizee/weak';
import { memoize, memoizeAsync, memoized, memoizeLru, memoizeTtl, memoizeWeak } from '../../../entries/index';
import {
  expectAlike,
  expectApart,
  failsFirst,
  INSTANCES,
  LIFE_OF_100,
  LRU_OF_TWO,
  onInstances,
  play,
  promised,
  quietly,
  thenableFailsFirst,
  together,
  withControls,
} from './side-by-side';

const theirs = (options) => (fn) => memoizee(fn, { length: false, ...options });
const ours =
  (options?, preset: (fn, options) => unknown = memoize) =>
  (fn) =>
    preset(fn, options);
const ofTwo = (fn) => (a, b) => fn(a, b);

describe('arguments', () => {
  const twoCount = {
    steps: [
      [1, 2, 3],
      [1, 2, 4],
      [1, 3],
      ['1', 2],
    ],
    results: [1, 1, 2, 3],
  };

  test('the default is maxArgs: fn.length', async () => {
    const byLength = (fn) => memoize(fn, { maxArgs: fn.length });
    await expectAlike(
      (fn) => memoizee(ofTwo(fn)),
      (fn) => byLength(ofTwo(fn)),
      twoCount,
    );
    await expectAlike(memoizee, byLength, { steps: [[1], [2]], results: [1, 1] });
  });

  test('length is maxArgs', () => expectAlike(theirs({ length: 2 }), ours({ maxArgs: 2 }), twoCount));

  test('length: false is the default', () =>
    expectAlike(theirs({}), ours(), { steps: [[1], [1, undefined], [1, 2], [1]], results: [1, 2, 3, 1] }));

  test('a missing argument is not undefined, to a call or to delete', () =>
    expectApart(theirs({ length: 2 }), ours({ maxArgs: 2 }), {
      steps: [[1, undefined], [1], quietly((f) => f.delete(1)), [1, undefined]],
      results: { theirs: [1, 1, 2], ours: [1, 2, 1] },
    }));

  const byText = ours({ key: (...args) => args.map(String).join('\x01') });

  test('primitive is a key of text', () =>
    expectAlike(theirs({ primitive: true }), byText, {
      steps: [[1, 23], ['1', '23'], [12, 3], [[1], [23]], [null], [undefined]],
      results: [1, 1, 2, 1, 3, 4],
    }));

  test('without that key, an array that was changed gets its old result', async () => {
    const changeBetweenCalls = (f) => {
      const ids = [1];
      const before = f(ids);
      ids.push(2);
      return [before, f(ids)];
    };
    const steps = [changeBetweenCalls];
    await expectAlike(theirs({ primitive: true }), byText, { steps, results: [[1, 2]] });
    expect((await play(ours(), { steps })).results).toEqual([[1, 1]]);
  });

  test('a normalizer is a key, once its result is text', () => {
    const normalizer = (args) => [args[0].id, args[1]];
    return expectAlike(theirs({ normalizer }), ours({ key: (...args) => String(normalizer(args)) }), {
      steps: [
        [{ id: 1 }, 'a'],
        [{ id: 1 }, 'a'],
        [{ id: 1 }, 'b'],
      ],
      results: [1, 1, 2],
    });
  });

  test('resolvers are a conversion before the call', () => {
    const converting = (fn) => {
      const f = memoize(fn);
      return (id) => f(Number(id));
    };
    return expectAlike(theirs({ resolvers: [Number] }), converting, { steps: [['1'], [1], ['2']], results: [1, 1, 2] });
  });
});

describe('bounds', () => {
  test('max is memoizeLru', () => expectAlike(theirs({ max: 2 }), ours(2, memoizeLru), LRU_OF_TWO));

  test('max: 0 is Infinity', () =>
    expectAlike(theirs({ max: 0 }), ours(Infinity, memoizeLru), { steps: [[1], [2], [1]], results: [1, 2, 1] }));

  test('maxAge is memoizeTtl', () => expectAlike(theirs({ maxAge: 100 }), ours(100, memoizeTtl), LIFE_OF_100));

  test('maxAge: 0 is Infinity, and our 0 keeps nothing', async () => {
    const steps = [[1], [1], 1e9, [1]];
    await expectAlike(theirs({ maxAge: 0 }), ours(Infinity, memoizeTtl), { steps, results: [1, 1, 1] });
    expect((await play(ours(0, memoizeTtl), { steps })).results).toEqual([1, 2, 3]);
  });
});

describe('asynchronous functions', () => {
  const retried = { steps: [[1], together([1], [1]), [1]], results: ['failed', [2, 2], 2] };

  test.each([
    ['a native promise', failsFirst],
    ['another thenable', thenableFailsFirst],
  ])('promise is memoizeAsync, for %s', (_, body) =>
    expectAlike(theirs({ promise: true }), memoizeAsync, { ...retried, body }),
  );

  test('memoize keeps a thenable that rejects', () =>
    expectApart(theirs({ promise: true }), memoize, {
      body: thenableFailsFirst,
      steps: [[1], [1]],
      results: { theirs: ['failed', 2], ours: ['failed', 'failed'] },
    }));

  test('async is memoizeAsync of the promisified function', () => {
    const withCallback = (fn) => (id, done) => void fn(id).then((value) => done(null, value), done);
    return expectAlike(
      (fn) => promisify(memoizee(withCallback(fn), { async: true })),
      (fn) => memoizeAsync(promisify(withCallback(fn))),
      { ...retried, body: failsFirst },
    );
  });

  const preFetching = theirs({ promise: true, maxAge: 1000, preFetch: 0.3 });
  const shortened = ours({ maxAge: 700, staleWhileRevalidate: 300 }, memoizeAsync);

  test('preFetch is a window taken off maxAge', () =>
    expectAlike(preFetching, shortened, {
      body: promised,
      steps: [[1], 690, [1], [1], 20, [1], [1], 1001, [1]],
      results: [1, 1, 1, 1, 2, 3],
    }));

  test('a window added to maxAge serves an older value', () =>
    expectApart(preFetching, ours({ maxAge: 1000, staleWhileRevalidate: 300 }, memoizeAsync), {
      body: promised,
      steps: [[1], 1100, [1]],
      results: { theirs: [1, 2], ours: [1, 1] },
    }));
});

describe('dispose', () => {
  /** Lets a step ask what has been disposed of. */
  const disposing = (memoizerOf) => (fn) => {
    const disposed = [];
    return Object.assign(memoizerOf((value) => void disposed.push(value))(fn), { disposed });
  };
  const disposed = (f) => [...f.disposed];
  const leaving = [['a'], ['b'], ['c'], quietly((f) => f.delete('c')), quietly((f) => f.clear()), disposed];
  const ofPromises = disposing((dispose) => theirs({ max: 2, promise: true, dispose }));

  test('is onEvict', () =>
    expectAlike(
      disposing((dispose) => theirs({ max: 2, dispose })),
      disposing((onEvict) => ours({ max: 2, onEvict }, memoizeLru)),
      { steps: leaving, results: [1, 2, 3, [1, 3, 2]] },
    ));

  test('gets the resolved value through then, and no rejection', () =>
    expectAlike(
      ofPromises,
      disposing((dispose) => ours({ max: 2, onEvict: (promise) => promise.then(dispose, () => {}) }, memoizeLru)),
      { body: failsFirst, steps: [['a'], ...leaving], results: ['failed', 2, 3, 4, [2, 4, 3]] },
    ));

  test('as onEvict itself, gets promises, a rejected one too', () =>
    expectApart(
      ofPromises,
      disposing((onEvict) => ours({ max: 2, onEvict }, memoizeLru)),
      {
        body: failsFirst,
        steps: [['a'], ['a'], quietly((f) => f.clear()), disposed],
        results: { theirs: ['failed', 2, [2]], ours: ['failed', 2, [expect.any(Promise), expect.any(Promise)]] },
      },
    ));

  test('hears of an expired value only at the next write', () =>
    expectApart(
      disposing((dispose) => theirs({ maxAge: 100, dispose })),
      disposing((onEvict) => ours({ maxAge: 100, onEvict }, memoizeTtl)),
      { steps: [['a'], 200, disposed, ['b'], disposed], results: { theirs: [1, [1], 2, [1]], ours: [1, [], 2, [1]] } },
    ));
});

test('the controls take the arguments, as ours do', () =>
  expectAlike(
    withControls(theirs({}), (f) => ({ peek: f._get, has: f._has, delete: f.delete, clear: f.clear })),
    ours(),
    {
      steps: [
        [1, 2],
        (f) => [f.has(1, 2), f.has(2, 1), f.peek(1, 2)],
        quietly((f) => f.delete(1, 2)),
        [1, 2],
        quietly((f) => f.clear()),
        [1, 2],
      ],
      results: [1, [true, false, 1], 2, 3],
    },
  ));

test('memoizee/weak is memoizeWeak', () => {
  const user = {};
  return expectAlike(
    (fn) => memoizeeWeak(ofTwo(fn)),
    (fn) => memoizeWeak(ofTwo(fn), { maxArgs: 2 }),
    {
      steps: [
        [user, 1],
        [user, 2],
        [{}, 1],
        [user, 1, 'more'],
      ],
      results: [1, 2, 3, 1],
    },
  );
});

test('memoizee/methods is @memoized()', () => {
  const withMethods = (fn) => {
    class Service {}
    const method = { value: (id) => fn(id), configurable: true, writable: true };
    Object.defineProperties(Service.prototype, memoizeeMethods({ method }));
    return Service;
  };
  const decorated = (fn) =>
    class {
      @memoized({ maxArgs: 1 })
      method(id) {
        return fn(id);
      }
    };
  return expectAlike(onInstances(withMethods), onInstances(decorated), INSTANCES);
});
