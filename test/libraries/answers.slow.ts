import { memoizeAsync } from '@memokit/async';
import { externalCache, lruCache, s3FifoCache, ttlCache, weakCache } from '@memokit/caches';
import { shallowArgs } from '@memokit/keys';
import { memoize, memoizeLru, memoizeOne } from '@memokit/presets';
import { produce } from 'immer';
import { Keyv } from 'keyv';

const later = () => Promise.reject(new Error('nobody handles this'));
const one = () => 1;

test.each([
  ['key', () => memoize(one, { key: async () => 1 })],
  ['equals', () => memoize(one, { equals: async () => false })],
  ['shouldCache', () => memoizeAsync(one, { shouldCache: async () => false })],
  ['sameResult', () => memoize(one, { sameResult: async () => false })],
  ['deleteWhere', () => memoizeAsync(one).deleteWhere(async () => false)],
])('an async %s is refused at once', (name, act) => {
  expect(act).toThrow(new TypeError(`${name} must answer at once, got an async function`));
});

test.each([
  ['equals', memoize(one, { equals: later })],
  ['isEqual', memoizeOne(one, () => Promise.resolve(false))],
  ['sameResult', memoize(one, { sameResult: later })],
  ['shouldCache', memoizeAsync(one, { shouldCache: later })],
  ['tags', memoizeAsync(one, { tags: later })],
  ['maxAge', memoize(one, { cache: ttlCache({ maxAge: later }) })],
  ['now', memoize(one, { cache: ttlCache({ maxAge: 1, now: later }) })],
  ['weigh', memoizeLru(one, { maxWeight: 1, weigh: later })],
  ['memokit/persistent', memoize(one, { cache: externalCache(() => new Keyv()) })],
  ['A cache', memoizeAsync(one, { cache: () => ({ get: later, set: later, delete: later, clear: later }) })],
])('a promise for a plain answer is an error that names %s', async (name, f) => {
  await expect((async () => [await f(1), await f(2)])()).rejects.toThrow(
    new RegExp(`${name}.* must answer at once, got a promise`),
  );
});

test.each([
  ['shallowArgs', shallowArgs],
  ['an equals that reads deeper', ([a], [b]) => a.cart.total === b.cart.total],
])('a finished Immer draft is a miss under %s', (_, equals) => {
  const total = memoize((state) => state.cart.total, { equals });
  produce({ cart: { total: 1 } }, (draft) => void total(draft));
  const state = { cart: { total: 2 } };
  expect([total(state), total.has(state), total.delete(state)]).toEqual([2, true, true]);
});

test.each([lruCache, s3FifoCache, weakCache])('a max of Infinity is no bound for %p', (recipe) => {
  const f = memoize((n) => n, { cache: recipe({ max: Infinity }) });
  for (let n = 0; n < 1000; n++) f(n);
  expect([f.has(0), memoizeLru(one, Infinity)()]).toEqual([true, 1]);
});
