// An HTTP server whose cache stays bounded, whatever its clients ask for. Try /?below=1000000.
import { createServer } from 'node:http';
import { memoizeLru } from 'memokit';

const countPrimes = memoizeLru((below) => {
  const isComposite = new Uint8Array(below);
  let count = 0;
  for (let n = 2; n < below; n++) {
    if (isComposite[n]) continue;
    count++;
    for (let multiple = n * n; multiple < below; multiple += n) isComposite[multiple] = 1;
  }
  return count;
}, 100);

const server = createServer((request, response) => {
  const below = Number(/[?&]below=(\d{1,7})(&|$)/.exec(request.url)?.[1]);
  if (!below) return void response.writeHead(400).end('below takes a number from 1 to 9999999\n');
  const cached = countPrimes.has(below);
  response.end(`${JSON.stringify({ primes: countPrimes(below), cached, entries: countPrimes.size() })}\n`);
});
server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
);
