import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer } from 'node:http';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { comparison, comparisonTable } from '../report.mjs';
import { inFolder, record } from '../stores.mjs';

const ARGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

const PROGRAM = `import * as kit from '../../dist/browser.js';
  import * as keyval from 'idb-keyval';
  let runs = 0;
  globalThis.loaded = { kit, keyval, record: ${record}, runs: () => runs };`;

const findChromium = () =>
  process.env.PATH.split(delimiter)
    .flatMap((folder) => [join(folder, 'chromium'), join(folder, 'chromium-browser')])
    .find(existsSync);

/** Runs in the page. Gives the microseconds of a hit, of a hit under a bound, and of a bare `get`. */
async function measure(turns) {
  const KEYS = 100;
  const { kit, keyval, record, runs } = globalThis.loaded;
  const persistIn = (store) => kit.initMemoize(store, { name: 'bench' })(record, 'record');
  const stores = [kit.indexedDbStore(), kit.indexedDbStore('bounded', { maxTotalBytes: 1e8 })];
  const persisted = stores.map(persistIn);
  for (let id = 0; id < KEYS; id++) for (const fn of persisted) await keyval.set(id, await fn(id));

  const fns = [...persisted, (id) => keyval.get(id)];
  const times = fns.map(() => []);
  const runsBefore = runs();
  for (let turn = 0; turn < turns; turn++) {
    for (const [i, fn] of fns.entries()) {
      const start = performance.now();
      for (let id = 0; id < KEYS; id++) if ((await fn(id)).id !== id) throw new Error('a wrong result');
      times[i].push(((performance.now() - start) * 1000) / KEYS);
    }
  }
  if (runs() !== runsBefore) throw new Error('a timed call missed');
  return times.map((ofOne) => ofOne.sort((a, b) => a - b)[turns >> 1]);
}

/** In a profile on disk: a private window would keep IndexedDB in memory. */
async function measureIn(profile, executablePath, turns) {
  const stdin = { contents: PROGRAM, resolveDir: fileURLToPath(new URL('.', import.meta.url)) };
  const { outputFiles } = await build({ stdin, bundle: true, write: false });
  const context = await chromium.launchPersistentContext(profile, { executablePath, args: ARGS });
  const server = createServer((_, response) => response.end()).listen(0, '127.0.0.1');
  try {
    await once(server, 'listening');
    const page = await context.newPage();
    await page.goto(`http://127.0.0.1:${server.address().port}`);
    await page.addScriptTag({ content: outputFiles[0].text });
    return { version: context.browser().version(), times: await page.evaluate(measure, turns) };
  } finally {
    await context.close();
    server.close();
  }
}

export async function run({ rounds, write }) {
  const executablePath = findChromium();
  if (!executablePath) return write('The browser suite was skipped: `chromium` is not on the PATH.');
  const { version, times } = await inFolder((profile) => measureIn(profile, executablePath, 8 * rounds));
  const [hit, boundedHit, bare] = times;
  const row = (work, memokit) => comparison(work, { memokit, "idb-keyval's bare `get`": bare }, 'µs');
  const rows = [row('a 1 KB IndexedDB hit', hit), row('the same with `maxTotalBytes`', boundedHit)];
  write(`## Browser\n\nIn Chromium ${version}, the median of turns of 100 calls.\n\n${comparisonTable(rows)}`);
}
