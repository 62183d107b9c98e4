import { InvalidationLog, Miss } from '@memokit/core';

function missOf(fn) {
  const log = new InvalidationLog();
  const keep = jest.fn((key, result) => `kept ${result}`);
  return { log, keep, miss: Miss.of(fn, log, keep) };
}

test('a miss runs the function with its arguments and this, and returns what keep gives', () => {
  const { miss, keep } = missOf(function (a, b) {
    return this.base + a + b;
  });
  const self = { base: 100 };
  expect(miss.call(self, 1, 2)).toBe('kept 103');
  expect(keep.mock.calls).toEqual([[[1, 2], 103, self]]);
});

test('a result that was invalidated while it was computed is returned, and not kept', () => {
  const { miss, log } = missOf((n) => (log.record(([running]) => running === 1), n));
  expect([miss(1), miss(2)]).toEqual([1, 'kept 2']);
});

test('a call that throws keeps nothing, and the next one is unharmed', () => {
  const { miss, keep } = missOf((text) => JSON.parse(text));
  expect(() => miss('{')).toThrow(/JSON/);
  expect([miss('1'), keep.mock.calls.length]).toEqual(['kept 1', 1]);
});
