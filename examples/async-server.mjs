// A shop front before a slow, failing price service: node examples/async-server.mjs <URL of examples/upstream.mjs>
import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { memoize, memoizeAsync, s3FifoCache } from 'memokit';
import { requestCache, withRequestScope } from 'memokit/request';

const upstream = process.argv[2];
if (!URL.canParse(upstream)) throw new Error('Give the URL that examples/upstream.mjs prints');

// Shared by all requests.
const priceOf = memoizeAsync(
  async (product, signal) => {
    const response = await fetch(`${upstream}/price/${product}`, { signal });
    if (!response.ok) throw new Error(`The price service answered ${response.status}`);
    return response.json();
  },
  {
    cache: s3FifoCache({ max: 10_000 }),
    maxAge: (price) => price.validForMs,
    staleIfError: 600_000,
    timeout: 30_000,
    abortable: true,
    onError: (error, [product]) => console.error(`Serving an old price for ${product}: ${error.message}`),
  },
);

// Made once for each request, however many parts of the handler ask.
const requestId = memoize(() => randomUUID(), { cache: requestCache() });

async function handle(request, response) {
  const product = /^\/(\w+)$/.exec(request.url)?.[1];
  if (!product) return void response.writeHead(404).end('Ask for a product, such as /tea\n');
  const gone = new AbortController();
  response.on('close', () => gone.abort()).setHeader('request-id', requestId());
  try {
    const { cents } = await priceOf(product, gone.signal);
    response.end(`${JSON.stringify({ cents, requestId: requestId() })}\n`);
  } catch (error) {
    response.writeHead(502).end(`${error.message}\n`);
  }
}

const server = createServer((request, response) => withRequestScope(() => handle(request, response)));
server.listen({ port: Number(process.env.PORT ?? 0), host: '127.0.0.1', backlog: 2048 }, () =>
  console.log(`http://127.0.0.1:${server.address().port}`),
);
