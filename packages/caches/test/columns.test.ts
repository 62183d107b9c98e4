import { lruCache } from '@memokit/caches';
import { memoize, memoizeLru } from '@memokit/presets';
import fc from 'fast-check';
import { LastingKeyMap } from '../src/maps/lasting-key-map';
import { ValueColumn } from '../src/slots/value-column';
import { IntegerIndex } from '../src/table/integer-index';

const many = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });

test('a column of values agrees with a Map across its pages, while it grows and shrinks', () => {
  const slot = fc.constantFrom(0, 1, 5, 8191, 8192, 8193, 16_383, 16_384, 40_000);
  const step = fc.tuple(fc.constantFrom('set', 'set', 'vacate', 'move', 'resize'), slot, slot);
  fc.assert(
    fc.property(many(step, 60), (steps) => {
      const column = new ValueColumn();
      const model = new Map();
      let capacity = 0;
      for (const [kind, from, to] of steps) {
        if (kind === 'resize' || Math.max(from, to) >= capacity) {
          capacity = kind === 'resize' ? from : Math.max(from, to) + 1;
          for (const slot of [...model.keys()].filter((slot) => slot >= capacity)) {
            if (capacity > 0) column.vacate(slot);
            model.set(slot, undefined);
          }
          column.resize(capacity);
        }
        if (kind === 'set') column.set(from, model.set(from, {}).get(from));
        if (kind === 'move' && from !== to) {
          column.move(from, to);
          model.set(to, model.get(from)).set(from, undefined);
        }
        if (kind === 'vacate') {
          column.vacate(from);
          model.set(from, undefined);
        }
        for (const slot of [from, to, ...model.keys()]) expect(column.get(slot)).toBe(model.get(slot));
      }
    }),
    { numRuns: 40 },
  );
});

test('the index of integers finds exactly its keys, however many share a bucket', () => {
  const key = fc.oneof(fc.integer(), fc.integer({ min: -8, max: 8 }), fc.constantFrom(-(2 ** 31), 2 ** 31 - 1));
  fc.assert(
    fc.property(many(key, 200), fc.integer({ min: 1, max: 5 }), (keys, capacity) => {
      const index = new IntegerIndex(capacity);
      const bySlot = [];
      for (const key of [...keys, ...keys]) {
        const slot = bySlot.indexOf(key);
        expect(index.get(key) ?? -1).toBe(slot);
        if (slot >= 0) {
          index.remove(slot);
          bySlot[slot] = undefined;
          continue;
        }
        const free = [...bySlot, undefined].indexOf(undefined);
        if (free === capacity) index.resize((capacity += 3));
        index.add((bySlot[free] = key), free);
      }
    }),
  );
});

test('a map of lasting keys finds the objects that came after its WeakMap was full', () => {
  const map = new LastingKeyMap();
  const keys = Array.from({ length: 66_000 }, () => ({}));
  keys.forEach((key, i) => map.set(key, i));
  expect(keys.every((key, i) => map.get(key) === i)).toBe(true);
  for (const key of keys) map.delete(key);
  expect([map.size, map.get(keys[0]), map.get(keys.at(-1))]).toEqual([0, undefined, undefined]);
});

test('numbers are one key exactly if they are equal, whichever index they are in', () => {
  const numbers = [0, 1, -1, 0.5, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), -(2 ** 31) - 1, 2 ** 32, 2 ** 32 + 1, NaN, 1n, '1'];
  const box = memoize((n) => [n]);
  const boxes = numbers.map((n) => box(n));
  expect(boxes.flat()).toEqual(numbers);
  numbers.forEach((n, i) => expect(box(n)).toBe(boxes[i]));
  expect(box(-0)).toBe(boxes[0]);
});

test('onEvict is given -0 as -0', () => {
  const onEvict = jest.fn();
  const f = memoizeLru((n) => n, { max: 1, onEvict });
  f(-0);
  f(1);
  expect(onEvict.mock.calls).toEqual([[-0, [-0], 'evicted']]);
});

test('a table of several pages keeps keys of every shape, through evictions, deletions and shrinking', () => {
  const owners = [undefined, {}];
  const shapes = [(n) => [n], (n) => [`${n}`], (n) => [n % 7, n], (n) => [n, 'b', true], (n) => [1, 2, 3, 4, n]];
  const argsOf = (n) => shapes[n % shapes.length](n);
  const callOf = (n) => f.apply(owners[n % 2], argsOf(n));
  let runs = 0;
  const evicted = [];
  const onEvict = (value, args) => evicted.push(value === JSON.stringify(args));
  const f = memoize((...args) => (runs++, JSON.stringify(args)), { cache: lruCache({ max: 20_000, onEvict }) });
  const all = Array.from({ length: 30_000 }, (_, n) => n);
  all.forEach(callOf);
  const kept = all.slice(10_000).filter((n) => n % 101 === 0 || !f.delete(...argsOf(n)));

  expect([kept.length, f.size()]).toEqual([198, 198]);
  expect(kept.map(callOf)).toEqual(kept.map((n) => JSON.stringify(argsOf(n))));
  expect(runs).toBe(30_000);
  expect([evicted.length, evicted.every(Boolean)]).toEqual([30_000 - 198, true]);
});
