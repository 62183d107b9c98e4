import { sameArgs } from '@memokit/core';
import fc from 'fast-check';
import { findIn, addLeaf, removeLeaf } from '../src/maps/argument-trie';
import { KeyMap } from '../src/maps/key-map';
import { LastingKeyMap } from '../src/maps/lasting-key-map';
import { ExpiryQueue } from '../src/slots/expiry-queue';
import { SlotNumbers } from '../src/slots/slot-numbers';

const many = (item, maxLength) => fc.array(item, { maxLength, size: 'max' });

test('a KeyMap agrees with a Map, on every kind of key', () => {
  const long = (at, length = 17_000) => 'x'.repeat(length).split('').with(at, 'y').join('');
  const kinds = [true, false, 0, -0, 1, 15, 40, 1023, 1024, -1, 0.5, 2 ** 32, NaN, '0', undefined, null, {}, () => {}];
  const key = fc.constantFrom(...kinds, long(0), long(1), long(16_999), long(9000), long(0, 17_001));
  fc.assert(
    fc.property(many(key, 150), fc.boolean(), fc.constantFrom(0, 600), (keys, isLasting, others) => {
      const [map, model] = [isLasting ? new LastingKeyMap() : new KeyMap(), new Map()];
      const toggle = (key) => {
        expect(map.get(key)).toBe(model.get(key));
        if (model.delete(key)) map.delete(key);
        else map.set(key, model.set(key, {}).get(key));
      };
      // In a large map, the keys that follow a deletion wait, and are then merged.
      for (let i = 0; i < others; i++) toggle(`before ${i}`);
      keys.forEach(toggle);
      for (let i = 0; i < others; i++) toggle(`after ${i}`);
      expect(map.size).toBe(model.size);
      [...model.keys()].forEach(toggle);
      expect(map.size).toBe(0);
    }),
    { numRuns: 30 },
  );
});

test('the trie finds exactly its keys, and is gone with the last', () => {
  const leaves = { Level: KeyMap, argAt: (leaf, position) => leaf.key[position] };
  const key = fc.array(fc.constantFrom(0, NaN, undefined, new KeyMap()), { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(many(key, 80), (keys) => {
      let trie;
      let model = [];
      // The second pass removes what the first has left.
      for (const key of [...keys, ...keys]) {
        const found = model.find((leaf) => sameArgs(leaf.key, key));
        expect(findIn(trie, leaves, 0, key)).toBe(found);
        model = found ? model.filter((leaf) => leaf !== found) : [...model, { key }];
        trie = found ? removeLeaf(trie, leaves, 0, found) : addLeaf(trie, leaves, 0, model.at(-1));
      }
      expect(trie).toBeUndefined();
    }),
  );
});

test('the expiry queue gives the earliest deadline, while slots come, go and move', () => {
  const deadline = fc.oneof(fc.nat(50), fc.constantFrom(Infinity, -Infinity));
  const step = fc.tuple(fc.constantFrom('add', 'add', 'change', 'remove'), fc.nat(), deadline);
  fc.assert(
    fc.property(many(step, 400), (steps) => {
      const queue = new ExpiryQueue();
      const numbers = new SlotNumbers([]);
      numbers.attach(queue);
      const model = [];
      const remove = (slot) => {
        numbers.vacate(slot);
        numbers.giveBack(slot);
        model[slot] = model.at(-1);
        model.pop();
      };
      const check = () => {
        const first = queue.first === undefined ? Infinity : queue.deadlineOf(queue.first);
        expect(first).toBe(Math.min(...model.filter(Number.isFinite)));
      };
      for (const [kind, index, deadline] of steps) {
        const slot = kind === 'add' || model.length === 0 ? numbers.take() : index % model.length;
        if (kind === 'remove' && slot < model.length) remove(slot);
        else queue.schedule(slot, (model[slot] = deadline));
        check();
      }
      expect(model.map((_, slot) => queue.deadlineOf(slot))).toEqual(model);
      while (model.length > 0) {
        remove(queue.first ?? 0);
        check();
      }
    }),
    { numRuns: 40 },
  );
});
