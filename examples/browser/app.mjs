import { indexedDbStore, initMemoize } from 'memokit/browser';

function countPrimes(below) {
  const isComposite = new Uint8Array(below);
  let count = 0;
  for (let n = 2; n < below; n++) {
    if (isComposite[n]) continue;
    count++;
    for (let multiple = n * n; multiple < below; multiple += n) isComposite[multiple] = 1;
  }
  return { count, countedAt: new Date() };
}

const persist = initMemoize(indexedDbStore('primes', { maxTotalBytes: 1e6 }), { name: 'primes', version: '1' });
const primesBelow = persist(countPrimes, 'countPrimes');

const output = document.querySelector('output');

document.querySelector('form').addEventListener('submit', async (event) => {
  event.preventDefault();
  const hitsBefore = primesBelow.stats().hits;
  const { count, countedAt } = await primesBelow(document.querySelector('input').valueAsNumber);
  const source = primesBelow.stats().hits > hitsBefore ? 'read from IndexedDB' : 'computed';
  output.value = `${count} primes, counted at ${countedAt.toLocaleTimeString()}: ${source}`;
});

document.querySelector('#forget').addEventListener('click', async () => {
  await primesBelow.clear();
  output.value = 'Forgotten, in every tab';
});
