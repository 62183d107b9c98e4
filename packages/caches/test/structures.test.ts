import { sameArgs } from '@memokit/core';
import fc from 'fast-check';
import { addNode, getNode, removeNode } from '../src/argument-trie';
import { DeadlineQueue } from '../src/deadline-queue';
import { emptyNode, nodeOf } from '../src/node';

test('the trie finds exactly its keys, and keeps no empty level', () => {
  const countNodes = (level, isRoot?) => {
    if (!(level instanceof Map)) return 1;
    if (!isRoot) expect(level.size).toBeGreaterThan(0);
    return [...level.values()].reduce((sum, slot) => sum + countNodes(slot), 0);
  };
  const keys = fc.array(fc.array(fc.constantFrom(0, NaN, undefined, new Map()), { maxLength: 4 }), {
    maxLength: 80,
    size: 'max',
  });
  fc.assert(
    fc.property(keys, (keys) => {
      const trie = [];
      let model = [];
      // The second pass removes what the first has left.
      for (const key of [...keys, ...keys]) {
        const found = model.find((item) => sameArgs(item.key, key));
        expect(getNode(trie, key)).toBe(found?.node);
        if (found) {
          removeNode(trie, key);
          model = model.filter((item) => item !== found);
        } else {
          model.push({ key, node: nodeOf({ key }, emptyNode()) });
          addNode(trie, key, model.at(-1).node);
        }
        expect(trie.reduce((sum, root) => sum + countNodes(root, true), 0)).toBe(model.length);
      }
      expect(model).toEqual([]);
    }),
    { numRuns: 40 },
  );
});

test('the deadline queue stays a heap of exactly what is scheduled', () => {
  const moves = fc.array(fc.tuple(fc.nat(20), fc.option(fc.oneof(fc.nat(50), fc.constant(Infinity)))), {
    maxLength: 100,
    size: 'max',
  });
  fc.assert(
    fc.property(moves, (moves) => {
      const queue = new DeadlineQueue();
      const items = Array.from({ length: 21 }, () => ({ due: 0, position: -1 }));
      const model = new Map();
      for (const [index, due] of moves) {
        if (due === null) queue.remove(items[index]);
        else queue.schedule(items[index], due);
        if (due === null || due === Infinity) model.delete(index);
        else model.set(index, due);
        expect(queue.items.length).toBe(model.size);
        expect(
          queue.items.every((item, i) => item.position === i && (!i || queue.items[(i - 1) >> 1].due <= item.due)),
        ).toBe(true);
        const least = Math.min(...model.values());
        expect(queue.firstDue(25)?.due).toBe(least <= 25 ? least : undefined);
      }
    }),
  );
});
