// The steps of docs/guides/walk-through.md: one slow endpoint, a feature at a time, and the queries that each step makes.
import { setImmediate, setTimeout } from 'node:timers/promises';
import { batched, lruCache, memoizeAsync } from 'memokit';
import { initMemoize, memoryStore } from 'memokit/persistent';

// The clocks move only when a step moves them, so the counts are the same on every machine.
let time = Date.now();
Date.now = performance.now = () => time;

const IDS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const prices = new Map();
let queries = [];

/** The slow database. Each call is one query, for any number of products. */
function queryPrices(ids) {
  const rows = new Map(ids.map((id) => [id, prices.get(id)]));
  const query = setTimeout(10, rows);
  queries.push(query);
  return query;
}

const queryPrice = async (id) => (await queryPrices([id])).get(id);

/** The endpoint. */
const priceList = (price) => Promise.all(IDS.map((id) => price(id)));

/** Sends 100 requests at once. Prints the queries that they caused, and the prices that they got for product 1. */
async function burst(label, price) {
  queries = [];
  const lists = await Promise.all(Array.from({ length: 100 }, () => priceList(price)));
  // A background refresh outlives the requests. Wait for its queries, and then for memokit to keep their results.
  await Promise.all(queries);
  await setImmediate();
  const count = `${queries.length} ${queries.length === 1 ? 'query' : 'queries'}`;
  console.log(`${label}: ${count}, price ${[...new Set(lists.map(([first]) => first))].join(' or ')}`);
}

function beginStep(title) {
  console.log(`\n## ${title}`);
  for (const id of IDS) prices.set(id, 5);
}

beginStep('The slow endpoint');
await burst('first burst', queryPrice);

{
  beginStep('1. Share queries in flight');
  const price = memoizeAsync(queryPrice, { maxAge: 0 });
  await burst('first burst', price);
  await burst('second burst', price);
}

{
  beginStep('2. Keep results for a minute');
  const price = memoizeAsync(queryPrice, { maxAge: 60_000, cache: lruCache({ max: 10_000 }) });
  await burst('first burst', price);
  prices.set(1, 6);
  time += 30_000;
  await burst('after 30 seconds', price);
  time += 40_000;
  await burst('after 70 seconds', price);
}

{
  beginStep('3. Serve stale results');
  const price = memoizeAsync(queryPrice, {
    maxAge: 60_000,
    cache: lruCache({ max: 10_000 }),
    staleWhileRevalidate: 600_000,
  });
  await burst('first burst', price);
  prices.set(1, 6);
  time += 70_000;
  await burst('after 70 seconds', price);
  await burst('next burst', price);
}

{
  beginStep('4. Batch the queries');
  const price = memoizeAsync(batched(queryPrices), {
    maxAge: 60_000,
    cache: lruCache({ max: 10_000 }),
    staleWhileRevalidate: 600_000,
  });
  await burst('first burst', price);
}

/** The `price` functions of two servers, which have nothing in common but a store. */
function twoServers(options) {
  const store = memoryStore();
  const loadPrice = batched(queryPrices);
  return ['A', 'B'].map(() => initMemoize(store, { name: 'shop', version: '1' })(loadPrice, 'price', options));
}

{
  beginStep('5. Share results between servers');
  const [a, b] = twoServers({ maxAge: 60_000, staleWhileRevalidate: 600_000 });
  await burst('server A', a);
  await burst('server B', b);
}

{
  beginStep('6. Invalidate by tag');
  const [a, b] = twoServers({ maxAge: 60_000, staleWhileRevalidate: 600_000, tags: (_, [id]) => [`product:${id}`] });
  await burst('server A', a);
  prices.set(1, 6);
  await a.invalidateTag('product:1');
  await burst('server B, after the update', b);
  await burst('server A, after the update', a);
}
