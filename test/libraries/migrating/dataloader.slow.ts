import DataLoader from 'dataloader';
import { LRUCache } from 'lru-cache';
import { batched, lruCache, memoizeAsync } from '../../../entries/index';
import { requestCache, withRequestScope } from '../../../entries/request';
import { expectAlike, expectApart, FIRST_ARGUMENT, LRU_OF_TWO, play, quietly, together } from './side-by-side';

/** A key's value is the number of its batch. */
const body = (run, keys) => keys.map(() => run);

const theirs = (options?) => (fn) => {
  const loader = new DataLoader(async (keys) => fn(keys), options);
  return Object.assign((key) => loader.load(key), {
    delete: (key) => loader.clear(key),
    clear: () => loader.clearAll(),
    set: ([key], value) => loader.prime(key, value),
    prime: (key, value) => loader.prime(key, value),
    loadMany: (keys) => loader.loadMany(keys),
  });
};
const ours = (options?, batchOptions?) => (fn) => {
  const f = memoizeAsync(batched(fn, batchOptions), { maxArgs: 1, ...options });
  return Object.assign(f, {
    prime: (key, value) => f.has(key) || f.set([key], value),
    loadMany: (keys) => Promise.all(keys.map((key) => f(key).catch((error) => error))),
  });
};
const oursUncached = (fn) => batched(fn);

// Both libraries send their batches from the real event loop.
beforeEach(() => void jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] }));

test('calls are batched, and each key is loaded once', async () => {
  const steps = [together([1], [2], [1]), together([2], [3])];
  await expectAlike(theirs(), ours(), {
    body,
    steps,
    results: [
      [1, 1, 1],
      [1, 2],
    ],
  });
  await expectAlike(theirs(), ours(), { body, ...FIRST_ARGUMENT });
});

test('a loader for each request is requestCache', () => {
  const load = (f) => Promise.all([f(1), f(2)]).then(async (values) => [...values, await f(1)]);
  const perRequest = (fn) => () => load(theirs()(fn));
  function scoped(fn) {
    const f = ours({ cache: requestCache() })(fn);
    return () => withRequestScope(() => load(f));
  }
  const request = (run) => [run, run, run];
  return expectAlike(perRequest, scoped, {
    body,
    steps: [together([], []), []],
    results: [[request(1), request(2)], request(3)],
  });
});

test.each([
  [{ maxBatchSize: 2 }, { maxSize: 2 }, [1, 1, 2]],
  [{ batch: false }, { maxSize: 1 }, [1, 2, 3]],
])('%j is %j', (old, options, batches) =>
  expectAlike(theirs(old), ours({}, options), { body, steps: [together([1], [2], [3])], results: [batches] }),
);

test('a batchScheduleFn with a timer is wait', async () => {
  const ask = (key) => quietly((f) => f(key));
  for (const memoizer of [theirs({ batchScheduleFn: (send) => setTimeout(send, 10) }), ours({}, { wait: 10 })]) {
    const { runs } = await play(memoizer, { body, steps: [ask(1), 9, ask(2), 2, ask(3), 10] });
    expect(runs).toEqual([[[1, 2]], [[3]]]);
  }
});

test('cache: false is batched alone, which passes on a repeated key', () =>
  expectAlike(theirs({ cache: false }), oursUncached, {
    body,
    steps: [together([1], [1]), [1]],
    results: [[1, 1], 2],
  }));

test('cacheKeyFn is key', () => {
  const key = ({ id }) => id;
  const steps = [[{ id: 1 }], [{ id: 1 }], [{ id: 2 }]];
  return expectAlike(theirs({ cacheKeyFn: key }), ours({ key }), { body, steps, results: [1, 1, 2] });
});

test('a bounded cacheMap is a cache', () => {
  const cacheMap = new LRUCache({ max: 2 });
  return expectAlike(theirs({ cacheMap }), ours({ cache: lruCache({ max: 2 }) }), { body, ...LRU_OF_TWO });
});

test("an Error in a value's place is kept there and forgotten here; a failed batch is forgotten by both", async () => {
  const steps = [[1], [1]];
  await expectApart(theirs(), ours(), {
    body: (run) => [run === 1 ? new Error('failed') : run],
    steps,
    results: { theirs: ['failed', 'failed'], ours: ['failed', 2] },
  });
  await expectAlike(theirs(), ours(), {
    body: (run) => (run === 1 ? Promise.reject(new Error('failed')) : [run]),
    steps,
    results: ['failed', 2],
  });
});

test('loadMany gives errors as values', () => {
  const error = new Error('failed');
  const steps = [(f) => f.loadMany([1, 2])];
  return expectAlike(theirs(), ours(), { body: () => ['one', error], steps, results: [['one', error]] });
});

test('clear and clearAll are delete and clear', () =>
  expectAlike(theirs(), ours(), {
    body,
    steps: [together([1], [2]), quietly((f) => f.delete(1)), [1], [2], quietly((f) => f.clear()), [2]],
    results: [[1, 1], 2, 1, 3],
  }));

test('prime spares an entry, and set replaces it', async () => {
  const give = (name) => [
    [1],
    quietly((f) => [1, 2].map((id) => f[name](name === 'set' ? [id] : id, 'given'))),
    [1],
    [2],
  ];
  await expectAlike(theirs(), ours(), { body, steps: give('prime'), results: [1, 1, 'given'] });
  const results = { theirs: [1, 1, 'given'], ours: [1, 'given', 'given'] };
  await expectApart(theirs(), ours(), { body, steps: give('set'), results });
});

test('a hit waits for the batch there, and not here, so what follows it may be a batch of its own', () => {
  const slowly = (run, keys) => new Promise((resolve) => setImmediate(() => setImmediate(resolve, body(run, keys))));
  const chains = (f) => Promise.all([1, 2].map((id) => f(id).then(() => f(id + 10))));
  return expectApart(theirs(), ours(), {
    body: slowly,
    steps: [[1], chains],
    results: { theirs: [1, [3, 3]], ours: [1, [2, 3]] },
  });
});

test('a key of null is refused there, and loaded here', () =>
  expectApart(theirs(), ours(), {
    body,
    steps: [async (f) => f(null)],
    results: { theirs: [expect.stringContaining('must be called with a value')], ours: [1] },
  }));
