import { setImmediate } from 'node:timers/promises';
import { memoizeAsync } from '@memokit/async';
import { lruCache, weakCache } from '@memokit/caches';
import { memoize } from '@memokit/presets';
import { requestCache, withRequestScope } from '@memokit/scopes';
import { deferred } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';
import { survivors, tracked } from '../../../test/support/memory';

describe.each([memoize, memoizeAsync])('under %p', (memoizer) => {
  const counting = (options) => {
    let runs = 0;
    return memoizer(async () => ++runs, { ...options, cache: requestCache(options?.cache) });
  };

  test.each(configurations)('overlapping scopes keep their own entries in $name, $mode', async ({ options }) => {
    const f = counting(options);
    const request = () => withRequestScope(async () => [await f(1), await setImmediate().then(() => f(1))]);
    expect(await Promise.all([request(), request()])).toEqual([
      [1, 1],
      [2, 2],
    ]);
  });

  test('outside any scope nothing is cached, or shared while pending', async () => {
    const f = counting();
    await withRequestScope(() => f());
    expect([await Promise.all([f(), f()]), f.has(), f.size()]).toEqual([[2, 3], false, 0]);
  });

  test('a nested scope starts empty, and the controls act on the current one', async () => {
    const f = counting();
    const inner = async () => [await f(), f.clear(), f.size()];
    expect(await withRequestScope(async () => [await f(), await withRequestScope(inner), await f()])).toEqual([
      1,
      [2, undefined, 0],
      1,
    ]);
  });

  test('a rejection is forgotten in its own scope, whoever causes it', async () => {
    const work = deferred();
    const f = memoizer(() => work.promise, { cache: requestCache() });
    const isKept = withRequestScope(() => f().catch(() => f.has()));
    withRequestScope(() => work.reject('down'));
    expect(await isKept).toBe(false);
  });

  test('entries go with their scope', async () => {
    const refs = [];
    const f = memoizer(async () => tracked(refs), { cache: requestCache(lruCache({ max: 5 })) });
    await withRequestScope(async () => void (await f(tracked(refs))));
    expect([await survivors(refs), f.size()]).toEqual([0, 0]);
  });
});

test('invalidateTag reaches every scope', async () => {
  let runs = 0;
  const f = memoizeAsync(() => ++runs, { cache: requestCache(), tags: () => ['all'] });
  const fromElsewhere = () => withRequestScope(() => f.invalidateTag('all'));
  expect(await withRequestScope(async () => [await f(), fromElsewhere(), await f()])).toEqual([1, 1, 2]);
});

test('mistakes are refused at once', () => {
  expect(() => requestCache({ max: 5 })).toThrow(/^requestCache takes a recipe/);
  expect(() => withRequestScope()).toThrow(/^withRequestScope takes a function/);
  expect(() => memoize(() => 1, { cache: requestCache(weakCache()), equals: () => true })).toThrow(/^equals takes/);
});
