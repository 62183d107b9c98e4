import mem, { memoizeClear, memoizeDecorator, memoizeIsCached } from 'memoize';
import QuickLRU from 'quick-lru';
import { externalCache, memoize, memoized, memoizeTtl, memoizeWeak } from '../../../entries/index';
import {
  expectAlike,
  expectApart,
  FIRST_ARGUMENT,
  INSTANCES,
  LIFE_OF_100,
  onInstances,
  play,
  quietly,
  withControls,
} from './side-by-side';

const theirs = (options?) => (fn) => mem(fn, options);
const ours = (options?) => (fn) => memoize(fn, options);
const ttl = (options) => (fn) => memoizeTtl(fn, { maxArgs: 1, ...options });

test('the default is maxArgs: 1', () => expectAlike(theirs(), ours({ maxArgs: 1 }), FIRST_ARGUMENT));

test('cacheKey is a key that collects its arguments, or it sees only the first', async () => {
  const script = {
    steps: [
      [1, 'a'],
      [1, 'a'],
      [1, 'b'],
    ],
    results: [1, 1, 2],
  };
  await expectAlike(theirs({ cacheKey: JSON.stringify }), ours({ key: (...args) => JSON.stringify(args) }), script);
  expect((await play(ours({ key: JSON.stringify }), script)).results).toEqual([1, 1, 1]);
});

test('maxAge is memoizeTtl', () => expectAlike(theirs({ maxAge: 100 }), ttl({ maxAge: 100 }), LIFE_OF_100));

test('maxAge: 0 keeps nothing in either', () =>
  expectAlike(theirs({ maxAge: 0 }), ttl({ maxAge: 0 }), { steps: [[1], [1]], results: [1, 2] }));

test('entries follow the system time only under now', async () => {
  const script = { steps: [[1], quietly(() => jest.setSystemTime(Date.now() + 200)), [1]], results: [1, 2] };
  await expectAlike(theirs({ maxAge: 100 }), ttl({ maxAge: 100, now: () => Date.now() }), script);
  expect((await play(ttl({ maxAge: 100 }), script)).results).toEqual([1, 1]);
});

test('a promise ages from when it resolves, not from the call', () =>
  expectApart(theirs({ maxAge: 100 }), ttl({ maxAge: 100 }), {
    body: (run) => (run === 1 ? new Promise((resolve) => setTimeout(resolve, 50, run)) : Promise.resolve(run)),
    steps: [quietly((f) => f(1)), 120, [1]],
    results: { theirs: [2], ours: [1] },
  }));

test('a maxAge function that is carried over takes the value for the argument', async () => {
  const maxAge = (life) => life;
  const script = { body: (run) => run * 1000, steps: [[100], 99, [100], 2, [100]], results: [1000, 1000, 2000] };
  await expectAlike(theirs({ maxAge }), ttl({ maxAge: (_, args) => maxAge(...args) }), script);
  expect((await play(ttl({ maxAge }), script)).results).toEqual([1000, 1000, 1000]);
});

test('a WeakMap is memoizeWeak', () => {
  const user = {};
  return expectAlike(theirs({ cache: new WeakMap() }), (fn) => memoizeWeak(fn, { maxArgs: 1 }), {
    steps: [
      [user, 1],
      [{}, 1],
      [user, 2],
    ],
    results: [1, 2, 1],
  });
});

test('a container evicts the same entries through externalCache', () =>
  expectAlike(
    theirs({ cache: new QuickLRU({ maxSize: 2 }) }),
    ours({ cache: externalCache(() => new QuickLRU({ maxSize: 2 })) }),
    { steps: [[1], [2], [1], [3], [4], [5], [2]], results: [1, 2, 1, 3, 4, 5, 6] },
  ));

test("an argument is no key of externalCache's container", () => {
  const container = new Map();
  return expectApart(theirs({ cache: container }), ours({ cache: externalCache(() => container) }), {
    steps: [['a'], quietly(() => container.delete('a')), ['a']],
    results: { theirs: [1, 2], ours: [1, 1] },
  });
});

test('memoizeIsCached is has, and memoizeClear is clear', () =>
  expectAlike(
    withControls(theirs(), (f) => ({ has: (...args) => memoizeIsCached(f, ...args), clear: () => memoizeClear(f) })),
    ours({ maxArgs: 1 }),
    {
      steps: [[1], (f) => [f.has(1, 'more'), f.has(2)], quietly((f) => f.clear()), [1]],
      results: [1, [true, false], 2],
    },
  ));

test('memoizeDecorator is @memoized', () => {
  // A legacy decorator, which this file's compiler settings cannot apply.
  const withTheirs = (fn) => {
    class Service {
      method(...args) {
        return fn(...args);
      }
    }
    const descriptor = Object.getOwnPropertyDescriptor(Service.prototype, 'method');
    memoizeDecorator()(Service.prototype, 'method', descriptor);
    Object.defineProperty(Service.prototype, 'method', descriptor);
    return Service;
  };
  const withOurs = (fn) =>
    class {
      @memoized({ maxArgs: 1 })
      method(...args) {
        return fn(...args);
      }
    };
  return expectAlike(onInstances(withTheirs), onInstances(withOurs), INSTANCES);
});
