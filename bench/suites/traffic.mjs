// What invalidations cost a shop of two processes, in counts.
import { figure, table } from '../report.mjs';
import { MEMORY_LIFE } from '../shop/caches.mjs';
import { PAGES, PRODUCTS_A_PAGE, productsOn, tagsOf } from '../shop/catalog.mjs';
import { play } from '../shop/play.mjs';
import { countRoundTrips } from '../shop/round-trips.mjs';
import { hasPostgres, hasRedis, inFolder, withPostgres, withRedis } from '../stores.mjs';
import { skewed } from '../workloads.mjs';

const SERVERS = [0, 1];

/** Times are in milliseconds, and visits are those of one server. */
const SHOP = { runTime: 20, visitsPerSecond: 150, seconds: 6, secondsToFill: 2 };
/** The changes end early, so that an answer which stays stale is seen to outlive a memory tier. */
const HOT_PAGE = { runTime: 200, visitsPerSecond: 50, changesPerSecond: 50, seconds: 4, secondsOfChanges: 2.5 };

const TARGETS = { shareOfRuns: 0.05, pointsOfMemoryHits: 2, waitInRuns: 8, moreRoundTrips: 1 };

/** Unrelated invalidations a second: by a third process, and by each server. The first is the quiet shop. */
const RATES = {
  quiet: { third: 0, own: 0 },
  '10 a second': { third: 10, own: 0 },
  '100 a second': { third: 100, own: 0 },
  '100 a second, by the servers': { third: 0, own: 50 },
};

const paced = (perSecond, seconds, itemAt) => ({
  perSecond,
  items: Array.from({ length: perSecond * seconds }, (_, index) => itemAt(index)),
});

/** The targets are ours, so only memokit is held to them. */
const judged = ({ library }, text, isMet) => (isMet || library !== 'memokit' ? text : `**${text} short**`);

async function measureShop(contender, { third, own }) {
  const pages = skewed(PAGES, SERVERS.length * SHOP.visitsPerSecond * SHOP.seconds);
  const unrelated = (perSecond, sender) => paced(perSecond, SHOP.seconds, (index) => `order-${sender}-${index}`);
  const earlyVisits = SHOP.visitsPerSecond * SHOP.secondsToFill;
  const servers = SERVERS.map((server) => ({
    visits: paced(SHOP.visitsPerSecond, SHOP.seconds, (index) => pages[index * SERVERS.length + server]),
    changes: unrelated(own, server),
    earlyVisits,
  }));
  const plans = [...servers, { changes: unrelated(third, 'third') }];
  const { runs, memoryHits, answers } = await play({ ...contender, hasMemory: true }, SHOP.runTime, plans);
  const failed = answers.find(({ failure }) => failure);
  if (failed) throw new Error(`A call of ${contender.label} failed: ${failed.failure}`);
  const percent = (100 * memoryHits) / (answers.length - SERVERS.length * earlyVisits);
  return { runs, percent, calls: answers.length, pages: new Set(pages).size };
}

async function shopTables(contenders) {
  const [runRows, memoryRows] = [[], []];
  let quiet;
  for (const contender of contenders) {
    const results = [];
    for (const rate of Object.values(RATES)) results.push(await measureShop(contender, rate));
    [quiet] = results;
    const runsCell = ({ runs }) => judged(contender, runs, Math.abs(runs / quiet.runs - 1) <= TARGETS.shareOfRuns);
    const memoryCell = ({ percent }) =>
      judged(contender, `${percent.toFixed(1)}%`, Math.abs(percent - quiet.percent) <= TARGETS.pointsOfMemoryHits);
    runRows.push([contender.label, ...results.map(runsCell)]);
    memoryRows.push([contender.label, ...results.map(memoryCell)]);
  }
  return [
    `Two servers answer ${figure(quiet.calls)} calls for ${quiet.pages} different pages, while tags that no page has ` +
      `are invalidated. The target for runs is to stay within ${100 * TARGETS.shareOfRuns}% of the quiet shop.`,
    table(['runs', ...Object.keys(RATES)], runRows),
    `The target for the share of calls answered from memory is to stay within ${TARGETS.pointsOfMemoryHits} points.`,
    table(['memory hits', ...Object.keys(RATES)], memoryRows),
  ];
}

/** Whether the page was read before a change whose invalidation had resolved more than `allowance` before the call. */
const isStale = ({ readAt, calledAt }, invalidations, allowance) =>
  invalidations.some(({ changedAt, resolvedAt }) => readAt < changedAt && resolvedAt + allowance < calledAt);

async function hotPageRow(contender, hasMemory) {
  const { runTime, visitsPerSecond, changesPerSecond, secondsOfChanges } = HOT_PAGE;
  const tags = tagsOf({ products: productsOn[0] });
  const { runs, answers, invalidations } = await play({ ...contender, hasMemory }, runTime, [
    ...SERVERS.map(() => ({ visits: paced(visitsPerSecond, HOT_PAGE.seconds, () => 0) })),
    { changes: paced(changesPerSecond, secondsOfChanges, (index) => tags[index % tags.length]) },
  ]);
  const wait = Math.max(...answers.map(({ calledAt, answeredAt }) => answeredAt - calledAt)) / runTime;
  const stale = answers.filter((answer) => isStale(answer, invalidations, hasMemory ? MEMORY_LIFE : 0)).length;
  const failures = answers.filter(({ failure }) => failure).length;
  return [
    contender.label,
    hasMemory ? 'yes' : 'no',
    judged(contender, wait.toFixed(1), wait <= TARGETS.waitInRuns),
    runs,
    judged(contender, `${stale} of ${answers.length}`, stale === 0),
    judged(contender, failures, failures === 0),
  ];
}

async function hotPageTable(contenders) {
  const rows = [];
  for (const hasMemory of [false, true]) {
    for (const contender of contenders) rows.push(await hotPageRow(contender, hasMemory));
  }
  return [
    `Both servers serve one page that takes ${HOT_PAGE.runTime} ms, while its own tags are invalidated ` +
      `${HOT_PAGE.changesPerSecond} times a second. The targets are that no caller waits for longer than ` +
      `${TARGETS.waitInRuns} runs take, and that no call fails or gets a stale answer.`,
    table(['a hot page', 'memory tier', 'longest wait, in runs', 'runs', 'stale answers', 'failed calls'], rows),
  ];
}

async function roundTripTable(contenders) {
  const rows = [];
  for (const contender of contenders.filter(({ store }) => store.port)) {
    const { plain, newTags, knownTags } = await countRoundTrips(contender);
    const cell = (trips) => judged(contender, trips, trips <= plain + TARGETS.moreRoundTrips);
    rows.push([contender.label, plain, cell(newTags), cell(knownTags)]);
  }
  if (rows.length === 0) return [];
  return [
    'A process reads a page that another has stored. The target is that tags add one round trip at most.',
    table(['round trips', 'no tags', `${PRODUCTS_A_PAGE} new tags`, `${PRODUCTS_A_PAGE} tags met before`], rows),
  ];
}

/** Gives `work` the stores that this machine has. */
function withStores(work) {
  const ifInstalled = (isInstalled, withServer, next) => (isInstalled ? withServer(next) : next());
  return ifInstalled(hasRedis(), withRedis, (redis) =>
    ifInstalled(hasPostgres(), withPostgres, (postgres) =>
      inFolder((folder) =>
        work([
          ...(redis ? [{ kind: 'Redis', port: redis }] : []),
          ...(postgres ? [{ kind: 'PostgreSQL', port: postgres }] : []),
          { kind: 'files', folder },
        ]),
      ),
    ),
  );
}

function contendersOn(stores) {
  const busPort = stores.find(({ kind }) => kind === 'Redis')?.port;
  const libraries = busPort ? ['memokit', 'bentocache'] : ['memokit'];
  return stores.flatMap((store) =>
    libraries.map((library) => ({ label: `${library} on ${store.kind}`, library, store, busPort })),
  );
}

export async function run({ match, write }) {
  await withStores(async (stores) => {
    const contenders = contendersOn(stores).filter(({ label }) => label.includes(match));
    if (contenders.length === 0) return;
    write('## Invalidation under traffic');
    for (const measure of [shopTables, hotPageTable, roundTripTable]) (await measure(contenders)).forEach(write);
    if (!hasRedis())
      write('Redis was skipped, and so was bentocache, whose bus needs it: `redis-server` is not on the PATH.');
    if (!hasPostgres()) write('PostgreSQL was skipped: `initdb` was not found.');
  });
}
