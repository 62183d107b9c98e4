import { deepEqual, shallowEqual } from 'fast-equals';
import { memoize as microMemoize } from 'micro-memoize';
import moize from 'moize';
import { identicalArgs, lruCache, memoizeAsync, memoizeLru, memoizeOne, memoizeTtl } from '../../../entries/index';
import { shallowArgs, stableKey } from '../../../entries/keys';
import {
  CONTROLS,
  eachArg,
  expectAlike,
  expectApart,
  failsFirst,
  LIFE_OF_100,
  LRU_OF_TWO,
  play,
  quietly,
  sameId,
  thenableFailsFirst,
  withControls,
} from './side-by-side';

const micro = (options?) => (fn) => microMemoize(fn, options);
const moized = (options?) => (fn) => moize(fn, options);
const lru = (options?) => (fn) => memoizeLru(fn, { max: 1, ...options });
const ttl = (options) => (fn) => memoizeTtl(fn, { max: 1, ...options });

class Point {
  constructor(readonly x) {}
}

const libraries = [
  {
    name: 'micro-memoize',
    theirs: micro,
    promises: { async: true },
    expiring: { expires: 100 },
    sliding: { expires: { after: 100, update: true } },
    shallow: { isKeyItemEqual: 'shallow' },
    deep: { isKeyItemEqual: 'deep' },
    serialized: { serialize: true },
    byList: (isKeyEqual) => ({ isKeyEqual }),
    byArg: (isKeyItemEqual) => ({ isKeyItemEqual }),
    transformed: (transformKey) => ({ transformKey }),
    serializedBy: (serialize) => ({ serialize }),
    forced: (forceUpdate) => ({ forceUpdate }),
    controlsOf: ({ cache }) => ({
      peek: (...args) => cache.get(args),
      has: (...args) => cache.has(args),
      delete: (...args) => cache.delete(args),
      set: (args, value) => cache.set(args, value),
      clear: () => cache.clear(),
    }),
  },
  {
    name: 'moize',
    theirs: moized,
    promises: { isPromise: true },
    expiring: { maxAge: 100 },
    sliding: { maxAge: 100, updateExpire: true },
    shallow: { isShallowEqual: true },
    deep: { isDeepEqual: true },
    serialized: { isSerialized: true },
    byList: (matchesKey) => ({ matchesKey }),
    byArg: (matchesArg) => ({ matchesArg }),
    transformed: (transformArgs) => ({ transformArgs }),
    serializedBy: (serializer) => ({ isSerialized: true, serializer }),
    forced: (updateCacheForKey) => ({ updateCacheForKey }),
    controlsOf: (f) => ({
      peek: (...args) => f.get(args),
      has: (...args) => f.has(args),
      delete: (...args) => f.remove(args),
      set: f.set,
      clear: f.clear,
    }),
  },
];

describe.each(libraries)('$name', ({ theirs, controlsOf, ...options }) => {
  test('the default is an LRU of one', () =>
    expectAlike(theirs(), lru(), { steps: [[1], [1], [1, 2], [1], [NaN], [NaN]], results: [1, 1, 2, 3, 4, 4] }));

  test('maxSize is max', () => expectAlike(theirs({ maxSize: 2 }), lru({ max: 2 }), LRU_OF_TWO));

  test('maxArgs is maxArgs, by identity', () => {
    const user = new Point(1);
    return expectAlike(theirs({ maxArgs: 1 }), lru({ maxArgs: 1 }), {
      steps: [
        [user, 1],
        [user, 2],
        [new Point(1), 2],
      ],
      results: [1, 1, 2],
    });
  });

  test('a rejection is forgotten by memoizeAsync and memoizeLru, and kept by memoizeOne', async () => {
    const retried = { body: failsFirst, steps: [[1], [1], [1], [2], [1]], results: ['failed', 2, 2, 3, 4] };
    const asyncLru = (fn) => memoizeAsync(fn, { cache: lruCache({ max: 1 }) });
    await expectAlike(theirs(options.promises), asyncLru, retried);
    await expectAlike(theirs(options.promises), asyncLru, { ...retried, body: thenableFailsFirst });
    await expectAlike(theirs(options.promises), lru(), retried);
    expect((await play(memoizeOne, retried)).results).toEqual(['failed', 'failed', 'failed', 2, 3]);
  });

  test('an expiry is maxAge', () => expectAlike(theirs(options.expiring), ttl({ maxAge: 100 }), LIFE_OF_100));

  test('an expiry that a hit renews is sliding', () =>
    expectAlike(theirs(options.sliding), ttl({ maxAge: 100, sliding: true }), {
      steps: [[1], 99, [1], 99, [1], 101, [1]],
      results: [1, 1, 1, 2],
    }));

  test('a promise ages from when it resolves, not from the call', () =>
    expectApart(theirs({ ...options.promises, ...options.expiring }), ttl({ maxAge: 100 }), {
      body: (run) => (run === 1 ? new Promise((resolve) => setTimeout(resolve, 50, run)) : Promise.resolve(run)),
      steps: [quietly((f) => f(1)), 120, [1]],
      results: { theirs: [2], ours: [1] },
    }));

  test('the shallow comparison is shallowArgs, for plain data', () =>
    expectAlike(theirs(options.shallow), lru({ equals: shallowArgs }), {
      steps: [[{ a: 1 }, [2]], [{ a: 1 }, [2]], [{ a: {} }], [{ a: {} }]],
      results: [1, 1, 2, 3],
    }));

  const points = [[new Point(1)], [new Point(1)], [new Point(2)]];

  test('instances miss under shallowArgs, and hit under shallowEqual', async () => {
    await expectAlike(theirs(options.shallow), lru({ equals: eachArg(shallowEqual) }), {
      steps: points,
      results: [1, 1, 2],
    });
    expect((await play(lru({ equals: shallowArgs }), { steps: points })).results).toEqual([1, 2, 3]);
  });

  test.each(['deep', 'serialized'])('the %s comparison is stableKey, for plain data', (kind) =>
    expectAlike(theirs(options[kind]), lru({ key: stableKey }), {
      steps: [
        [{ a: [1] }, 2],
        [{ a: [1] }, 2],
        [{ a: [2] }, 2],
        [{ a: [2] }, 3],
      ],
      results: [1, 1, 2, 3],
    }),
  );

  test('instances and functions are refused by stableKey, and taken by deepEqual', async () => {
    const steps = [...points, [{ sameId }], [{ sameId }]];
    await expectAlike(theirs(options.deep), lru({ equals: deepEqual }), { steps, results: [1, 1, 2, 3, 3] });
    const f = lru({ key: stableKey })(() => {});
    expect(() => f(new Point(1))).toThrow(TypeError);
    expect(() => f({ sameId })).toThrow(TypeError);
  });

  test('the order of properties counts when serialized, and not to stableKey', () =>
    expectApart(theirs(options.serialized), lru({ key: stableKey }), {
      steps: [[{ name: 1, age: 1 }], [{ age: 1, name: 1 }]],
      results: { theirs: [1, 2], ours: [1, 1] },
    }));

  test('a comparison of lists is equals, with its parameters reversed', async () => {
    const covers = ([stored], [next]) => stored >= next;
    const script = { steps: [[5], [4], [6]], results: [1, 1, 2] };
    await expectAlike(theirs(options.byList(covers)), lru({ equals: (next, stored) => covers(stored, next) }), script);
    expect((await play(lru({ equals: covers }), script)).results).toEqual([1, 2, 2]);
  });

  test('a comparison of arguments must be wrapped, or all calls are the same', async () => {
    const script = { steps: [[{ id: 1 }], [{ id: 1 }], [{ id: 2 }]], results: [1, 1, 2] };
    await expectAlike(theirs(options.byArg(sameId)), lru({ equals: eachArg(sameId) }), script);
    expect((await play(lru({ equals: sameId }), script)).results).toEqual([1, 1, 1]);
  });

  const byIdAndRole = {
    steps: [
      [{ id: 1 }, 'a'],
      [{ id: 1 }, 'a'],
      [{ id: 1 }, 'b'],
    ],
    results: [1, 1, 2],
  };

  test('a transformed list is a key, once it is one value', async () => {
    const transform = ([user, role]) => [user.id, role];
    await expectAlike(
      theirs(options.transformed(transform)),
      lru({ key: (...args) => stableKey(...transform(args)) }),
      byIdAndRole,
    );
    expect((await play(lru({ key: (...args) => transform(args) }), byIdAndRole)).results).toEqual([1, 2, 3]);
  });

  test("a serializer's first item is a key", () => {
    const serializer = (args) => [JSON.stringify(args)];
    return expectAlike(
      theirs(options.serializedBy(serializer)),
      lru({ key: (...args) => serializer(args)[0] }),
      byIdAndRole,
    );
  });

  test('a forced update is a delete before the call', () => {
    const deleting = (fn) => {
      const f = lru({ maxArgs: 1 })(fn);
      return (id, force) => {
        if (force) f.delete(id);
        return f(id, force);
      };
    };
    return expectAlike(theirs({ maxArgs: 1, ...options.forced(([, force]) => force) }), deleting, {
      steps: [
        [1, false],
        [1, true],
        [1, false],
      ],
      results: [1, 2, 2],
    });
  });

  const controlled = withControls(theirs({ maxSize: 2 }), controlsOf);

  test('the controls are ours, with the array spread', () => expectAlike(controlled, lru({ max: 2 }), CONTROLS));

  test('get counts as a use, and peek does not', () =>
    expectApart(controlled, lru({ max: 2 }), {
      steps: [['a'], ['b'], (f) => f.peek('a'), ['c'], ['a']],
      results: { theirs: [1, 2, 1, 3, 1], ours: [1, 2, 1, 3, 4] },
    }));
});

test('an array that is not spread deletes nothing', () =>
  expectApart(micro(), lru(), {
    steps: [[1, 2], (f) => (f.cache ?? f).delete([1, 2]), [1, 2]],
    results: { theirs: [1, true, 2], ours: [1, false, 1] },
  }));

test('0 and -0 are one argument as in moize, and two as in micro-memoize under identicalArgs', async () => {
  const steps = [[0], [-0]];
  await expectAlike(moized(), lru(), { steps, results: [1, 1] });
  await expectAlike(micro(), lru({ equals: identicalArgs }), { steps, results: [1, 2] });
});

test('micro-memoize keeps one entry under maxSize: Infinity', () =>
  expectApart(micro({ maxSize: Infinity }), lru({ max: Infinity }), {
    steps: [[1], [2], [1]],
    results: { theirs: [1, 2, 3], ours: [1, 2, 1] },
  }));

test("micro-memoize's expires gets the key first, and maxAge the value", () =>
  expectAlike(micro({ expires: ([life], value) => life * value }), ttl({ maxAge: (value, [life]) => life * value }), {
    steps: [[100], 99, [100], 2, [100], 199, [100]],
    results: [1, 1, 2, 2],
  }));

test('micro-memoize transforms all arguments, and key gets only maxArgs of them', () =>
  expectApart(
    micro({ maxArgs: 1, transformKey: (args) => [args[1]] }),
    lru({ maxArgs: 1, key: (_, second) => second }),
    {
      steps: [
        [1, 'a'],
        [1, 'b'],
      ],
      results: { theirs: [1, 2], ours: [1, 1] },
    },
  ));

test("false keeps an entry from moize's onExpire, and not from onEvict", () =>
  expectApart(moized({ maxAge: 100, onExpire: () => false }), ttl({ maxAge: 100, onEvict: () => false }), {
    steps: [[1], 150, [1]],
    results: { theirs: [1, 1], ours: [1, 2] },
  }));
