import { memoizeAsync } from '@memokit/async';
import { memoize } from '@memokit/presets';

/** The three ways to memoize a function. `wrap` makes a synchronous function into the one that `make` is given. */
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
