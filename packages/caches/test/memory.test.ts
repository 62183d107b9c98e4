import { lastCallCache, lruCache, weakCache } from '@memokit/caches';
import { memoize } from '@memokit/presets';
import { caches } from '../../../test/support/caches';
import { collectGarbage, heapGrowth, survivors, tracked } from '../../../test/support/memory';

const MB = 2 ** 20;

describe.each([{}, { max: 100 }])('weakCache(%j)', (options) => {
  const longLived = {};

  test.each([
    ['alone', (object) => [object]],
    ['first', (object) => [object, longLived]],
    ['last', (object) => [longLived, object]],
    ['after a primitive', (object) => ['text', object]],
    ['among others', (object) => [1, longLived, object, null]],
  ])('an entry goes with an object that stands %s, though the value refers to it', async (_, listWith) => {
    const refs = [];
    const f = memoize((...args) => tracked(refs, { args }), { cache: weakCache(options) });
    const kept = {};
    const value = f(...listWith(kept));
    f(...listWith(tracked(refs)));
    expect(await survivors(refs)).toBe(1);
    expect(f(...listWith(kept))).toBe(value);
  });

  test('holds no this, and serves its entry to nobody else', async () => {
    const refs = [];
    let runs = 0;
    const f = memoize(() => ++runs, { cache: weakCache(options) });
    f.call(tracked(refs), longLived);
    expect([await survivors(refs), f(longLived)]).toEqual([0, 2]);
  });
});

test('max bounds what piles up under a long-lived object', async () => {
  const refs = [];
  const list = [];
  const page = memoize(() => tracked(refs), { cache: weakCache({ max: 100 }) });
  for (let offset = 0; offset < 10_000; offset++) page(list, offset);
  expect([await survivors(refs), page.size(), page.has(list, 9999)]).toEqual([100, 100, true]);
});

test('mapCache counts just what it keeps', async () => {
  const refs = [];
  const f = memoize(() => 1);
  for (let i = 0; i < 10; i++) f(tracked(refs));
  expect([await survivors(refs), f.size()]).toEqual([10, 10]);
});

test('a large max allocates nothing in advance', async () => {
  let f;
  expect(await heapGrowth(() => (f = memoize(() => 1, { cache: lruCache({ max: 1e9 }) })))).toBeLessThan(MB);
  expect(f.size()).toBe(0);
});

test.each([lruCache({ max: 1 }), lastCallCache()])('an evicted entry is let go at once (%#)', async (cache) => {
  const refs = [];
  const f = memoize(() => tracked(refs), { cache });
  f.call(tracked(refs), tracked(refs), tracked(refs));
  f('next');
  expect([await survivors(refs), f.size()]).toEqual([1, 1]);
});

describe.each(caches)('$name', ({ cache }) => {
  test.each(['delete', 'clear'])('%s lets go of value, arguments and this', async (control) => {
    const refs = [];
    const f = memoize(() => tracked(refs), { cache });
    ((arg) => {
      f.call(tracked(refs), arg, 1);
      f[control](arg, 1);
    })(tracked(refs));
    expect([await survivors(refs), f.has()]).toEqual([0, false]);
  });
});

test('a dropped function takes its entries along', async () => {
  const refs = [];
  const cache = lruCache({ max: 5 });
  memoize(() => tracked(refs), { cache })(1);
  await collectGarbage();
  expect([await survivors(refs), typeof cache]).toEqual([0, 'function']);
});
