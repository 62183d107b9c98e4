// One process of the shop. It connects when it is sent a plan, and carries that out when it is sent a starting time.
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCache } from './caches.mjs';
import { productsOn, tagsOf } from './catalog.mjs';
import { atPace, now } from './pace.mjs';

const NOTHING = { items: [] };
/** A page outside the catalog. */
const WARM_UP = -1;
/** A call that has no answer after so many milliseconds has failed. */
const PATIENCE = 15_000;

const [{ setup, runTime, visits = NOTHING, changes = NOTHING, earlyVisits = 0 }] = await once(process, 'message');

let runs = 0;
async function render(id) {
  if (id === WARM_UP) return { id, products: [WARM_UP] };
  runs++;
  const readAt = now();
  await sleep(runTime);
  return { id, products: productsOn[id], readAt };
}
const cache = await openCache(setup, render, tagsOf);

const giveUp = () => sleep(PATIENCE).then(() => Promise.reject(new Error('no answer came')));

let visitsBegun = 0;
let earlyMemoryHits = 0;

async function visit(id) {
  if (visitsBegun++ === earlyVisits) earlyMemoryHits = cache.memoryHits();
  const calledAt = now();
  const page = await Promise.race([cache.get(id), giveUp()]).catch((error) => ({ id, failure: String(error) }));
  if (page.id !== id) throw new Error(`${setup.library} gave page ${page.id} for page ${id}`);
  return { calledAt, answeredAt: now(), readAt: page.readAt, failure: page.failure };
}

async function change(tag) {
  const changedAt = now();
  await cache.invalidate(tag);
  return { changedAt, resolvedAt: now() };
}

await cache.get(WARM_UP);
process.send('connected');
const [startAt] = await once(process, 'message');
const [answers, invalidations] = await Promise.all([atPace(startAt, visits, visit), atPace(startAt, changes, change)]);
process.send({ runs, memoryHits: cache.memoryHits() - earlyMemoryHits, answers, invalidations }, () => process.exit());
