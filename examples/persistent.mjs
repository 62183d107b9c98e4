// Run it twice: the second run is instant. It keeps its result under node_modules/.cache/memokit, or in a folder given.
import initMemoize, { fileStore } from 'memokit/persistent';

let source = 'read from the store';

function longestCollatzChain(below) {
  source = 'computed';
  let best = { start: 1, steps: 0 };
  for (let start = 2; start < below; start++) {
    let steps = 0;
    for (let n = start; n > 1; steps++) n = n % 2 ? 3 * n + 1 : n / 2;
    if (steps > best.steps) best = { start, steps };
  }
  return { ...best, foundAt: new Date() };
}

const persist = initMemoize(fileStore(process.argv[2]));
const longestChain = persist(longestCollatzChain, 'longestCollatzChain');

const began = performance.now();
const { start, steps, foundAt } = await longestChain(1_000_000);
const ms = (performance.now() - began).toFixed(1);
console.log(`${start} takes ${steps} steps, found at ${foundAt.toISOString()}: ${source} in ${ms} ms`);
