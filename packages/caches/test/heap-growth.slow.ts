// Long runs, after which the heap must not have grown. The quick tests of what is let go are in memory.test.ts.
import { closureCache, externalCache, lruCache, mapCache, ttlCache, weakCache } from '@memokit/caches';
import { memoize } from '@memokit/presets';
import { LRUCache } from 'lru-cache';
import { manualClock } from '../../../test/support/async';
import { heapGrowth } from '../../../test/support/memory';
import { withCollector } from '../../../test/support/processes';

const MB = 2 ** 20;

test.each([{}, { max: 100 }])(
  'in weakCache(%j), primitives that never repeat go with their objects',
  async (options) => {
    const f = memoize(() => 1, { cache: weakCache(options) });
    const growth = await heapGrowth(() => {
      for (let i = 0; i < 50_000; i++) f(`id ${i}`, {});
    });
    expect([growth < 3 * MB, f(1)]).toEqual([true, 1]);
  },
);

test.each([
  ['lruCache', lruCache({ max: 10 }), 1_000_000],
  ['weakCache', weakCache({ max: 10 }), 100_000],
  ['externalCache', externalCache(() => new LRUCache({ max: 10 })), 100_000],
])('eviction prunes the index of %s', async (_, cache, count) => {
  const f = memoize(() => 1, { cache });
  const growth = await heapGrowth(() => {
    for (let i = 0; i < count; i++) f(i >> 1, i);
  });
  expect(growth).toBeLessThan(MB);
  expect(f.size()).toBe(10);
});

test.each([
  ['mapCache', mapCache()],
  ['closureCache', closureCache()],
  ['weakCache', weakCache()],
])('delete prunes the index of %s', async (_, cache) => {
  const f = memoize(() => 1, { cache });
  const growth = await heapGrowth(() => {
    for (let i = 0; i < 50_000; i++) {
      for (const act of [f, f.delete]) [1, 2].forEach((last) => act(i, 0, last));
    }
  });
  expect([growth < MB, f.has(0, 0, 1)]).toEqual([true, false]);
});

test('memory follows the live entries of a ttlCache', async () => {
  const clock = manualClock();
  const f = memoize(() => 1, { cache: ttlCache({ maxAge: 100, now: clock.now }) });
  const growth = await heapGrowth(() => {
    for (let i = 0; i < 200_000; i++) f(`burst ${i}`);
    for (let i = 0; i < 200_000; i++) f(clock.time++);
  });
  expect(growth).toBeLessThan(MB);
  expect(f.size()).toBe(100);
});

test.each([
  ['clear()', (f) => f.clear()],
  ['deleting all but a few', (f) => Array.from({ length: 200_000 }, (_, i) => i % 10_000 && f.delete(i))],
])('%s gives the memory back', async (_, empty) => {
  const f = memoize(() => 1, { cache: ttlCache({ maxAge: 1e9, max: 1e6 }) });
  const growth = await heapGrowth(() => {
    for (let i = 0; i < 200_000; i++) f(i);
    empty(f);
  });
  expect([growth < MB, f(0)]).toEqual([true, 1]);
});

test('ttlCache on a cache that evicts unannounced stays bounded within one job', async () => {
  const printed = await withCollector(`import { memoize, ttlCache, weakCache } from 'memokit';
    const f = memoize((n) => n, { cache: ttlCache({ maxAge: 1e9, cache: weakCache({ max: 100 }) }) });
    const before = await collect();
    for (let n = 0; n < 100_000; n++) f(n);
    gc();
    console.log(process.memoryUsage().heapUsed - before < ${3 * MB}, f.size());`);
  expect(printed).toBe('true 100');
});
