import { createSelector, createSelectorCreator, lruMemoize, weakMapMemoize } from 'reselect';
import { memoizeLru, memoizeOne, memoizeWeak } from '../../../entries/index';
import { eachArg, expectAlike, expectApart, play, quietly, sameId } from './side-by-side';

const inputs = [(state) => state.user, (_, page) => page];
const selector =
  (options = {}) =>
  (fn) =>
    createSelector(inputs, fn, options);
const [ada, bob, eve] = [{ id: 1 }, { id: 2 }, { id: 3 }];

/** Calls with a new state each, which only the result function's cache can serve. */
const statesOf = (...users) => users.map((user) => [{ user }, 1]);

test('the default is memoizeWeak, as memoize, as argsMemoize and in a creator', async () => {
  const state = { user: ada };
  const script = {
    steps: [
      [state, 1],
      [state, 2],
      ...statesOf(bob, ada),
      [state, 1],
      (f) => [f.recomputations(), f.dependencyRecomputations()],
    ],
    results: [1, 2, 3, 1, 1, [3, 4]],
  };
  const both = { memoize: memoizeWeak, argsMemoize: memoizeWeak };
  await expectAlike(selector(), selector({ memoize: memoizeWeak }), script);
  await expectAlike(selector(), selector({ argsMemoize: memoizeWeak }), script);
  await expectAlike(selector(), (fn) => createSelectorCreator(both)(inputs, fn), script);
});

test("weakMapMemoize's maxSize counts primitives, and max entries", () =>
  expectApart(
    selector({ memoize: weakMapMemoize, memoizeOptions: { maxSize: 2 } }),
    selector({ memoize: memoizeWeak, memoizeOptions: { max: 2 } }),
    { steps: statesOf(ada, bob, eve, ada), results: { theirs: [1, 2, 3, 1], ours: [1, 2, 3, 4] } },
  ));

test('lruMemoize is memoizeOne', () =>
  expectAlike(selector({ memoize: lruMemoize }), selector({ memoize: memoizeOne }), {
    steps: statesOf(ada, ada, bob, ada),
    results: [1, 1, 2, 3],
  }));

test('its maxSize is the max of memoizeLru', () =>
  expectAlike(
    selector({ memoize: lruMemoize, memoizeOptions: { maxSize: 2 } }),
    selector({ memoize: memoizeLru, memoizeOptions: { max: 2 } }),
    { steps: statesOf(ada, bob, ada, eve, ada, bob), results: [1, 2, 1, 3, 1, 4] },
  ));

test('equalityCheck must be wrapped, or all states are the same', async () => {
  const script = { steps: statesOf(ada, { ...ada }, bob), results: [1, 1, 2] };
  await expectAlike(
    selector({ memoize: lruMemoize, memoizeOptions: { equalityCheck: sameId } }),
    selector({ memoize: memoizeLru, memoizeOptions: { max: 1, equals: eachArg(sameId) } }),
    script,
  );
  expect((await play(selector({ memoize: memoizeOne, memoizeOptions: sameId }), script)).results).toEqual([1, 1, 1]);
});

describe('resultEqualityCheck', () => {
  const body = (run, { id }) => ({ id, run });
  const steps = statesOf(ada, { ...ada }, bob, { ...ada });
  const fromRuns = (...runs) => runs.map((run) => expect.objectContaining({ run }));
  const ofLru = (maxSize) =>
    selector({ memoize: lruMemoize, memoizeOptions: { maxSize, resultEqualityCheck: sameId } });
  const ours = (memoize, max?) => selector({ memoize, memoizeOptions: { max, sameResult: sameId } });

  test('is sameResult', async () => {
    const script = { body, steps, results: fromRuns(1, 1, 3, 4) };
    await expectAlike(selector({ memoizeOptions: { resultEqualityCheck: sameId } }), ours(memoizeWeak), script);
    await expectAlike(ofLru(1), ours(memoizeLru, 1), script);
  });

  test('tries all results of lruMemoize, and sameResult the latest', () =>
    expectApart(ofLru(9), ours(memoizeLru, 9), {
      body,
      steps,
      results: { theirs: fromRuns(1, 1, 3, 1), ours: fromRuns(1, 1, 3, 4) },
    }));

  test('is kept out of the check for unstable inputs, and sameResult is not', () => {
    const warn = jest.spyOn(console, 'warn').mockImplementation(() => {});
    const sameResult = jest.fn(() => true);
    const warningsOf = (options) => {
      warn.mockClear();
      createSelector([(state) => ({ ...state })], ({ id }) => id, options)(ada);
      return warn.mock.calls.length;
    };
    const warnings = [
      warningsOf({ memoizeOptions: { resultEqualityCheck: () => true } }),
      warningsOf({ memoize: memoizeWeak }),
      warningsOf({ memoize: memoizeWeak, memoizeOptions: { sameResult } }),
    ];
    warn.mockRestore();
    expect([warnings, sameResult.mock.calls]).toEqual([[1, 1, 0], [[{}, {}]]]);
  });
});

test('clearCache is clear, on both levels', () => {
  const state = { user: ada };
  const clear = (f) => (f.clearCache ?? f.clear)();
  return expectAlike(selector(), selector({ memoize: memoizeWeak, argsMemoize: memoizeWeak }), {
    steps: [[state], quietly(clear), [state], quietly((f) => [f, f.memoizedResultFunc].forEach(clear)), [state]],
    results: [1, 1, 2],
  });
});
