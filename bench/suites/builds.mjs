// A site whose pages each read their own file, and share a menu of all titles. Each build is a process of its own.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isolated, leastOf } from '../harness.mjs';
import { comparison, comparisonTable, figure, table } from '../report.mjs';
import { inFolder, kit, persistIn } from '../stores.mjs';

const SIZES = [1000, 10_000];
const MOST_GROWTH = 12;
const PLAIN_PAGES = 5000;
const AT_ONCE = 16;
/** A file that was written in the last two seconds is hashed again on each look. */
const SETTLING = 2100;

const pagesIn = (folder, count) => Array.from({ length: count }, (_, i) => join(folder, 'pages', `${i}.md`));

async function writeSite(folder, count) {
  fs.mkdirSync(join(folder, 'pages'));
  pagesIn(folder, count).forEach((page, i) =>
    fs.writeFileSync(page, `Page ${i}\n${'Some words of a page. '.repeat(45)}`),
  );
  await sleep(SETTLING);
}

/** Gives the function that tells how many calls of `node:fs` there have been. */
function countFileOperations() {
  let count = 0;
  for (const module of [fs, fs.promises]) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(module))) {
      if (typeof value !== 'function' || /^[A-Z]/.test(name)) continue;
      module[name] = new Proxy(value, { apply: (fn, self, args) => (count++, Reflect.apply(fn, self, args)) });
    }
  }
  syncBuiltinESMExports();
  return () => count;
}

async function openSite(folder, pages, hasMenu) {
  const [{ dependsOnFile, fileStore }, { createGroup }] = [await kit(), await import('../../dist/group.js')];
  const persist = await persistIn(fileStore(join(folder, 'cache')), { group: createGroup(), keepArgs: true });
  async function read(file) {
    await dependsOnFile(file);
    return fs.readFileSync(file, 'utf8');
  }
  const title = persist(async (file) => (await read(file)).split('\n', 1)[0], 'title');
  const menu = persist(async () => (await Promise.all(pages.map((file) => title(file)))).join('\n'), 'menu');
  // A page that held the whole menu would make the output itself grow with the square of the pages.
  return persist(async (file) => `${hasMenu ? (await menu()).slice(-200) : ''}\n${await read(file)}`, 'render');
}

export async function build(folder, count) {
  const operations = countFileOperations();
  const pages = pagesIn(folder, count);
  const render = await openSite(folder, pages, true);
  const [start, operationsBefore] = [performance.now(), operations()];
  const output = await Promise.all(pages.map((file) => render(file)));
  const cost = { time: performance.now() - start, operations: operations() - operationsBefore };
  const memory = process.resourceUsage().maxRSS / 1024;
  if (!output.every((page, i) => page.endsWith(fs.readFileSync(pages[i], 'utf8')))) throw new Error('a page is wrong');
  return { ...cost, memory, rendered: render.stats().runs };
}

/** Microseconds a page, for a build without the menu or for a bare look at each file. */
export async function visitPages(name, folder) {
  const pages = pagesIn(folder, PLAIN_PAGES);
  const bare = async (file) => (await fs.promises.stat(file), fs.promises.readFile(file));
  const visit = name === 'memokit' ? await openSite(folder, pages, false) : bare;
  const [start, left] = [performance.now(), pages.values()];
  async function work() {
    for (const file of left) await visit(file);
  }
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  return [((performance.now() - start) * 1000) / PLAIN_PAGES];
}

function bytesIn(folder) {
  const files = fs.readdirSync(folder, { recursive: true, withFileTypes: true }).filter((item) => item.isFile());
  return files.reduce((sum, file) => sum + fs.statSync(join(file.parentPath, file.name)).size, 0);
}

async function measureSize(folder, count, rounds) {
  const run = () => isolated(import.meta.url, 'build', folder, count);
  await writeSite(folder, count);
  const cold = await run();
  const cache = bytesIn(join(folder, 'cache')) / 2 ** 20;
  const unchanged = [];
  for (let round = 0; round < rounds; round++) unchanged.push(await run());
  if (unchanged.some(({ rendered }) => rendered > 0)) throw new Error('a page was rendered with no change');
  fs.appendFileSync(pagesIn(folder, count)[7], 'One more sentence.');
  return { cache, cold, unchanged: unchanged.sort((a, b) => a.time - b.time)[0], edited: await run() };
}

function growthTable([small, large]) {
  function row(name, costOf) {
    const growth = costOf(large) / costOf(small);
    const cell = growth > MOST_GROWTH ? `**${growth.toFixed(1)} short**` : growth.toFixed(1);
    return [name, figure(costOf(small)), figure(costOf(large)), cell];
  }
  const rowsOf = (name, build) => [
    row(`${name}: file operations`, (site) => site[build].operations),
    row(`${name}: time, in ms`, (site) => site[build].time),
    row(`${name}: peak memory, in MiB`, (site) => site[build].memory),
  ];
  const rendered = ({ edited }) => (edited.rendered === 1 ? 1 : `**${edited.rendered} short**`);
  return table(
    ['a site with a menu', ...SIZES.map((size) => `${figure(size)} pages`), `growth (at most ${MOST_GROWTH})`],
    [
      row('the cache, in MiB', ({ cache }) => cache),
      ...rowsOf('cold', 'cold'),
      ...rowsOf('no change', 'unchanged'),
      ['one body is edited: pages rendered (target: 1)', rendered(small), rendered(large), ''],
    ],
  );
}

async function plainRow(folder, rounds) {
  const visit = (name) => isolated(import.meta.url, 'visitPages', name, folder);
  await writeSite(folder, PLAIN_PAGES);
  await visit('memokit');
  const { memokit, bare } = await leastOf(['memokit', 'bare'], rounds, visit);
  const costs = { memokit: memokit[0], '`stat` and `readFile`': bare[0] };
  return comparison(`a page with no change, among ${figure(PLAIN_PAGES)} without a menu`, costs, 'µs', 0.5);
}

export async function run({ rounds, write }) {
  const sites = [];
  for (const count of SIZES) sites.push(await inFolder((folder) => measureSize(folder, count, Math.min(rounds, 3))));
  write(`## Builds\n\n${growthTable(sites)}`);
  write(comparisonTable([await inFolder((folder) => plainRow(folder, rounds))]));
}
