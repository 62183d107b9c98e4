import { memoizeOneAsync } from '@memokit/presets';
import { manual, outcomeOf } from '../../../test/support/async';

test('remembers the last call by deep equality, and promises a plain value', async () => {
  let runs = 0;
  const f = memoizeOneAsync(() => ++runs);
  const calls = [{ ids: [1] }, { ids: [1] }, { ids: [2] }, { ids: [1] }].map((query) => f(query));
  expect([calls[0] instanceof Promise, await Promise.all(calls)]).toEqual([true, [1, 1, 2, 3]]);
  f.clear();
  expect(await f({ ids: [1] })).toBe(4);
});

test('isEqual gets the new arguments, then the last', async () => {
  const f = memoizeOneAsync(
    (n) => n,
    ([n], [last]) => n <= last,
  );
  expect(await Promise.all([f(2), f(1), f(3)])).toEqual([2, 2, 3]);
});

test("an old call's late rejection spares a newer success", async () => {
  const { fn, runs } = manual();
  const f = memoizeOneAsync(fn);
  const old = outcomeOf(f(1));
  f(2);
  runs[1].resolve('new');
  runs[0].reject('old');
  expect([await old, await f(2), runs.length]).toEqual([{ error: 'old' }, 'new', 2]);
});

test.each([
  [false, 2],
  [true, 1],
])('with cachePromiseRejection %s, two failing calls run %i times', async (cachePromiseRejection, count) => {
  const fn = jest.fn(() => {
    throw 'down';
  });
  const f = memoizeOneAsync(fn, undefined, { cachePromiseRejection });
  await expect(f().catch(() => f())).rejects.toBe('down');
  expect(fn).toHaveBeenCalledTimes(count);
});

test('names a bad argument', () => {
  expect(() => memoizeOneAsync(() => 1, { cachePromiseRejection: true })).toThrow(/^isEqual takes a function/);
  expect(() => memoizeOneAsync(() => 1, undefined, { cacheRejections: true })).toThrow(/is not an option/);
});
