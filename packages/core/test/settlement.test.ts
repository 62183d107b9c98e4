import { abandon, hasFailed, holdsPromise, isPending, resolvedValueOf, settle, whenSettled } from '@memokit/core';

const pending = () => ({ value: 'a promise', settlement: [] });
const stateOf = (entry) => [holdsPromise(entry), isPending(entry), hasFailed(entry), resolvedValueOf(entry)];

test('a plain entry is its own resolved value', () => {
  expect(stateOf({ value: 1 })).toEqual([false, false, false, 1]);
});

test.each([
  ['resolved', 1, [true, false, false, 1]],
  ['resolved', undefined, [true, false, false, undefined]],
  ['rejected', undefined, [true, false, true, undefined]],
])('a listener sees the entry as %s with %p', (outcome, value, state) => {
  const entry = pending();
  const seen = [stateOf(entry)];
  whenSettled(entry, () => seen.push(stateOf(entry)));
  settle(entry, outcome, value);
  expect(seen).toEqual([[true, true, false, undefined], state]);
});

test('every listener hears, though one throws', () => {
  const [entry, second] = [pending(), jest.fn()];
  whenSettled(entry, () => JSON.parse('{'));
  whenSettled(entry, second);
  expect(() => settle(entry, 'resolved', 1)).toThrow(/JSON/);
  expect(second).toHaveBeenCalledTimes(1);
});

test('an abandoned entry has failed, and tells nobody', () => {
  const [entry, listener] = [pending(), jest.fn()];
  whenSettled(entry, listener);
  abandon(entry);
  expect([hasFailed(entry), listener.mock.calls]).toEqual([true, []]);
});
