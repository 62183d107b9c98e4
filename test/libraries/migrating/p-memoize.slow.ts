import ExpiryMap from 'expiry-map';
import Keyv from 'keyv';
import pMemoize, { pMemoizeClear, pMemoizeDecorator } from 'p-memoize';
import QuickLRU from 'quick-lru';
import { externalCache, memoizeAsync, memoized } from '../../../entries/index';
import initMemoize from '../../../entries/persistent';
import { keyvStore } from '../../../entries/stores/keyv';
import {
  expectAlike,
  expectApart,
  failsFirst,
  FIRST_ARGUMENT,
  INSTANCES,
  LIFE_OF_100,
  onInstances,
  play,
  promised,
  quietly,
  together,
  withControls,
} from './side-by-side';

const theirs = (options?) => (fn) => pMemoize(fn, options);
const ours = (options?) => (fn) => memoizeAsync(fn, options);

test('the default is maxArgs: 1', () => expectAlike(theirs(), ours({ maxArgs: 1 }), FIRST_ARGUMENT));

test('callers share a run, and a rejection is forgotten', () =>
  expectAlike(theirs(), ours(), {
    body: failsFirst,
    steps: [[1], together([1], [1]), [1]],
    results: ['failed', [2, 2], 2],
  }));

test('cacheKey is a key that collects its arguments', () => {
  const cacheKey = (args) => args.join();
  return expectAlike(theirs({ cacheKey }), ours({ key: (...args) => cacheKey(args) }), {
    steps: [
      [1, 'a'],
      ['1', 'a'],
      [1, 'b'],
    ],
    results: [1, 1, 2],
  });
});

test('a QuickLRU evicts the same entries through externalCache', () =>
  expectAlike(
    theirs({ cache: new QuickLRU({ maxSize: 2 }) }),
    ours({ cache: externalCache(() => new QuickLRU({ maxSize: 2 })) }),
    { steps: [[1], [2], [1], [3], [4], [5], [2]], results: [1, 2, 1, 3, 4, 5, 6] },
  ));

test("a QuickLRU's own maxAge still holds", () => {
  const container = () => new QuickLRU({ maxSize: 10, maxAge: 100 });
  return expectAlike(theirs({ cache: container() }), ours({ cache: externalCache(container) }), LIFE_OF_100);
});

test("an argument is no key of externalCache's container", () => {
  const container = new QuickLRU({ maxSize: 10 });
  return expectApart(theirs({ cache: container }), ours({ cache: externalCache(() => container) }), {
    steps: [['a'], quietly(() => container.delete('a')), ['a']],
    results: { theirs: [1, 2], ours: [1, 1] },
  });
});

test('an ExpiryMap is maxAge', () =>
  expectAlike(theirs({ cache: new ExpiryMap(100) }), ours({ maxAge: 100 }), LIFE_OF_100));

test('cache: false is maxAge: 0', () =>
  expectAlike(theirs({ cache: false }), ours({ maxAge: 0 }), {
    steps: [together([1], [1]), [1]],
    results: [[1, 1], 2],
  }));

describe('Keyv', () => {
  const persisted = (keyv, options?) => (fn) =>
    initMemoize(keyvStore(keyv))(fn, expect.getState().currentTestName, options);

  test('in memory, its ttl is maxAge', () =>
    expectAlike(theirs({ cache: new Keyv({ ttl: 100 }) }), ours({ maxAge: 100, copy: structuredClone }), LIFE_OF_100));

  test("in memory, it needs copy to keep a caller's change from the others", async () => {
    const pop = async (f) => (await f('list')).pop();
    const script = { body: () => ['a', 'b'], steps: [pop, pop], results: ['b', 'b'] };
    await expectAlike(theirs({ cache: new Keyv() }), ours({ copy: structuredClone }), script);
    expect((await play(ours(), script)).results).toEqual(['b', 'a']);
  });

  test('as a store, it serves and expires the same calls', () =>
    expectAlike(theirs({ cache: new Keyv({ ttl: 100 }) }), persisted(new Keyv(), { maxAge: 100 }), LIFE_OF_100));

  test('as a store, it keeps to its own ttl', () =>
    expectAlike(theirs({ cache: new Keyv({ ttl: 100 }) }), persisted(new Keyv({ ttl: 100 })), LIFE_OF_100));

  test("as a store, it does not serve p-memoize's entries", async () => {
    const keyv = new Keyv();
    await pMemoize(async () => 'old', { cache: keyv })('a');
    expect([await keyv.get('a'), await persisted(keyv)(async () => 'new')('a')]).toEqual(['old', 'new']);
  });

  test('is refused as a cache', async () => {
    expect(() => ours({ cache: keyvStore(new Keyv()) })(promised)).toThrow(TypeError);
    await expect(async () => ours({ cache: externalCache(() => new Keyv()) })(promised)(1)).rejects.toThrow(TypeError);
  });
});

test('shouldCache gets the arguments themselves', () =>
  expectAlike(
    theirs({ shouldCache: (value, { argumentsList: [least] }) => value >= least }),
    ours({ shouldCache: (value, [least]) => value >= least }),
    { steps: [[2], [2], [2]], results: [1, 2, 2] },
  ));

test('an asynchronous shouldCache is refused', () =>
  expect(async () => ours({ shouldCache: async () => false })(promised)(1)).rejects.toThrow(TypeError));

test('pMemoizeClear is clear', () =>
  expectAlike(
    withControls(theirs(), (f) => ({ clear: () => pMemoizeClear(f) })),
    ours(),
    { steps: [[1], [1], quietly((f) => f.clear()), [1]], results: [1, 1, 2] },
  ));

test('pMemoizeDecorator is @memoized', () => {
  const decoratedBy = (decorator) =>
    onInstances(
      (fn) =>
        class {
          @decorator
          async method(...args) {
            return fn(...args);
          }
        },
    );
  return expectAlike(decoratedBy(pMemoizeDecorator()), decoratedBy(memoized({ maxArgs: 1 })), INSTANCES);
});
