import lodash from 'lodash.memoize';
import { memoize, memoizeWeak } from '../../../entries/index';
import { CONTROLS, expectAlike, expectApart, failsFirst, FIRST_ARGUMENT, quietly, withControls } from './side-by-side';

const ours = (options?) => (fn) => memoize(fn, options);
const resolver = (a, b) => `${a}:${b}`;
const resolved = (fn) => lodash(fn, resolver);

test('the default is maxArgs: 1', () => expectAlike(lodash, ours({ maxArgs: 1 }), FIRST_ARGUMENT));

test('a resolver is a key', () =>
  expectAlike(resolved, ours({ key: resolver }), {
    steps: [
      [1, 2],
      ['1', '2'],
      [1, 3],
    ],
    results: [1, 1, 2],
  }));

test('the controls do what those of the cache do', () => {
  const theirs = withControls(resolved, ({ cache }) => ({
    peek: (a, b) => cache.get(resolver(a, b)),
    has: (a, b) => cache.has(resolver(a, b)),
    delete: (a, b) => cache.delete(resolver(a, b)),
    set: ([a, b], value) => cache.set(resolver(a, b), value),
    clear: () => cache.clear(),
  }));
  return expectAlike(theirs, ours({ key: resolver }), CONTROLS);
});

test("delete finds nothing by the resolver's key", () =>
  expectApart(resolved, ours({ key: resolver }), {
    steps: [[1, 2], quietly((f) => (f.cache ?? f).delete('1:2')), [1, 2]],
    results: { theirs: [1, 2], ours: [1, 1] },
  }));

test('delete by the first argument needs maxArgs', async () => {
  const steps = [[1, 'a'], quietly((f) => (f.cache ?? f).delete(1)), [1, 'a']];
  await expectAlike(lodash, ours({ maxArgs: 1 }), { steps, results: [1, 2] });
  await expectApart(lodash, ours(), { steps, results: { theirs: [1, 2], ours: [1, 1] } });
});

test('assigning a new cache clears nothing', () =>
  expectApart(lodash, ours(), {
    steps: [[1], quietly((f) => (f.cache = new Map())), [1]],
    results: { theirs: [1, 2], ours: [1, 1] },
  }));

test('a WeakMap as the cache is memoizeWeak', () => {
  const user = {};
  return expectAlike(
    (fn) => Object.assign(lodash(fn), { cache: new WeakMap() }),
    (fn) => memoizeWeak(fn, { maxArgs: 1 }),
    {
      steps: [
        [user, 1],
        [{}, 1],
        [user, 2],
      ],
      results: [1, 2, 1],
    },
  );
});

test('this counts unless there is a context', async () => {
  const steps = [[1], (f) => f.call({}, 1)];
  await expectAlike(lodash, ours({ context: null }), { steps, results: [1, 1] });
  await expectApart(lodash, ours(), { steps, results: { theirs: [1, 1], ours: [1, 2] } });
});

test('a rejection is kept only under cacheRejections', async () => {
  const script = { body: failsFirst, steps: [[1], [1]] };
  await expectAlike(lodash, ours({ cacheRejections: true }), { ...script, results: ['failed', 'failed'] });
  await expectApart(lodash, ours(), { ...script, results: { theirs: ['failed', 'failed'], ours: ['failed', 2] } });
});
