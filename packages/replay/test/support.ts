import { memoizeAsync } from '@memokit/async';
import { memoize } from '@memokit/presets';

export const engines = [
  { engine: 'memoize', make: memoize, wrap: (fn) => fn },
  {
    engine: 'memoize, with promises',
    make: memoize,
    wrap:
      (fn) =>
      async (...args) =>
        fn(...args),
  },
  { engine: 'memoizeAsync', make: memoizeAsync, wrap: (fn) => fn },
];

export async function take(items, count = Infinity) {
  const taken = [];
  for await (const item of items) if (taken.push(item) === count) break;
  return taken;
}
