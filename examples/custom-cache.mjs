// A strategy of one's own: first in, first out, for a handful of entries.
import { memoize, sameArgs } from 'memokit';

const fifoCache = (max) => () => {
  let items = [];
  const without = (key) => items.filter((item) => !sameArgs(item.key, key));
  return {
    get: (key) => items.find((item) => sameArgs(item.key, key))?.entry,
    set: (key, entry) => void (items = [{ key, entry }, ...without(key)].slice(0, max)),
    delete: (key) => void (items = without(key)),
    clear: () => void (items = []),
    size: () => items.length,
  };
};

const square = memoize((n) => n * n, { cache: fifoCache(2) });
console.log([1, 2, 1, 3].map((n) => square(n)).join(' '));
console.log(`kept: ${[1, 2, 3].filter((n) => square.has(n)).join(' ')}`);
