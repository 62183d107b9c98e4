import { s3FifoCache } from '@memokit/caches';
import { memoize } from '@memokit/presets';
import fc from 'fast-check';
import { heapGrowth, survivors, tracked } from '../../../test/support/memory';

/** S3-FIFO on plain arrays, oldest first. Tells for each key whether it was a hit. */
function reference(keys, max) {
  const [small, main, ghosts] = [[], [], []];
  const smallMax = Math.max(1, Math.floor(max / 10));
  return keys.map((key) => {
    const found = [...small, ...main].find((item) => item.key === key);
    if (found) return !!(found.uses = Math.min(3, found.uses + 1));
    const isGhost = ghosts.includes(key) && ghosts.splice(ghosts.indexOf(key), 1);
    while (small.length + main.length === max) {
      const queue = small.length >= smallMax || main.length === 0 ? small : main;
      const item = queue.shift();
      if (item.uses > 0) main.push({ key: item.key, uses: queue === small ? 0 : item.uses - 1 });
      else if (queue === small && ghosts.push(item.key) > Math.max(1, max - smallMax)) ghosts.shift();
    }
    (isGhost ? main : small).push({ key, uses: 0 });
    return false;
  });
}

test('hits exactly where the algorithm on plain arrays does', () => {
  const keys = fc.array(fc.nat(40), { maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(keys, fc.integer({ min: 1, max: 25 }), fc.boolean(), (keys, max, hasTwo) => {
      let runs = 0;
      const f = memoize((key) => (runs++, key), { cache: s3FifoCache({ max }) });
      const hits = keys.map((key) => {
        const before = runs;
        expect([hasTwo ? f(key, 'x') : f(key), f.size() <= max]).toEqual([key, true]);
        return runs === before;
      });
      expect(hits).toEqual(reference(keys, max));
    }),
  );
});

test('keeps what is used again while one-off keys stream past', () => {
  const f = memoize((key) => key, { cache: s3FifoCache({ max: 100 }) });
  const hot = Array.from({ length: 50 }, (_, i) => `hot ${i}`);
  for (const key of [...hot, ...hot]) f(key);
  for (let i = 0; i < 10_000; i++) f(i);
  expect(hot.filter((key) => f.has(key))).toEqual(hot);
});

test('onEvict hears why, and may refill the cache', () => {
  const log = [];
  const onEvict = (value, [key], reason) => (log.push([value, reason]), reason === 'evicted' && f(key));
  const f = memoize((key) => key * 10, { cache: s3FifoCache({ max: 1, onEvict }) });
  expect([f(1), f(2), f.delete(1), f.size()]).toEqual([10, 20, true, 0]);
  expect(log).toEqual([
    [10, 'evicted'],
    [20, 'evicted'],
    [10, 'deleted'],
  ]);
});

test('its memory of evicted keys keeps no object alive', async () => {
  const refs = [];
  const f = memoize(() => 1, { cache: s3FifoCache({ max: 10 }) });
  for (let i = 0; i < 15; i++) f(tracked(refs), i);
  expect([await survivors(refs), f.size()]).toEqual([10, 10]);
});

test('its memory of evicted keys is bounded', async () => {
  const f = memoize(() => 1, { cache: s3FifoCache({ max: 10 }) });
  const growth = await heapGrowth(() => {
    for (let i = 0; i < 100_000; i++) f(i >> 1, i);
  });
  expect([growth < 2 ** 20, f.size()]).toEqual([true, 10]);
});

test.each([{}, { max: 0 }, { max: 1, weigh: () => 1 }])('refuses %j', (options) => {
  expect(() => s3FifoCache(options)).toThrow(/^(max takes|weigh is not an option)/);
});
