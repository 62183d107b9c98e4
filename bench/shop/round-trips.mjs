// Counts the round trips of a stored hit on the wire, so that both libraries are counted alike.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { isolated } from '../harness.mjs';
import { openCache } from './caches.mjs';
import { productsOn, tagsOf } from './catalog.mjs';

/** Long enough for a client to send all that it can send without an answer. */
const HOLD = 20;

/** The first page opens the connections. The last has the same tags as the one before it. */
const PRODUCTS = [[-1], productsOn[0], productsOn[0]];

/** A relay that holds requests back and passes them on together, so requests made side by side are one round trip. */
async function startRelay(serverPort) {
  const held = [];
  let trips = 0;
  function release() {
    trips++;
    for (const send of held.splice(0)) send();
  }
  const relay = createServer({ noDelay: true }, (client) => {
    const server = connect({ host: '127.0.0.1', port: serverPort, noDelay: true });
    server.pipe(client);
    client.on('data', (request) => {
      if (held.length === 0) setTimeout(release, HOLD);
      held.push(() => server.write(request));
    });
  });
  await once(relay.listen(0, '127.0.0.1'), 'listening');
  return { port: relay.address().port, trips: () => trips };
}

export async function storePages(setup, hasTags) {
  const cache = await openCache(setup, async (id) => ({ products: PRODUCTS[id] }), hasTags ? tagsOf : undefined);
  for (const id of PRODUCTS.keys()) await cache.get(id);
  return PRODUCTS.length;
}

/** The round trips for each page but the first. */
export async function readPages(setup, hasTags) {
  const relay = await startRelay(setup.store.port);
  const miss = () => Promise.reject(new Error('a counted call missed'));
  const store = { ...setup.store, port: relay.port };
  const cache = await openCache({ ...setup, store }, miss, hasTags ? tagsOf : undefined);
  const counts = [];
  for (const id of PRODUCTS.keys()) {
    const before = relay.trips();
    await cache.get(id);
    counts.push(relay.trips() - before);
  }
  return counts.slice(1);
}

/** For a page that another process has stored: without tags, with tags, and with tags that the reader has met before. */
export async function countRoundTrips(contender) {
  async function count(hasTags) {
    const setup = { ...contender, name: randomUUID(), hasMemory: true };
    await isolated(import.meta.url, 'storePages', setup, hasTags);
    return isolated(import.meta.url, 'readPages', setup, hasTags);
  }
  const [[plain], [newTags, knownTags]] = [await count(false), await count(true)];
  return { plain, newTags, knownTags };
}
