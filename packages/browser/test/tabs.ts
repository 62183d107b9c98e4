import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describeInChromium, tab } from '../../../test/browser/chromium';
import { ROOT } from '../../../test/support/processes';

const PAGE = '<link rel="icon" href="data:,"><script type="module" src="/page.js"></script>';
let context, origin;

async function serve({ url }, response) {
  if (url === '/') return response.writeHead(200, { 'content-type': 'text/html' }).end(PAGE);
  if (url.startsWith('/status/')) return response.writeHead(Number(url.slice(8))).end();
  const script = await readFile(join(url === '/page.js' ? __dirname : ROOT, url)).catch(() => undefined);
  response.writeHead(script ? 200 : 404, { 'content-type': 'text/javascript' }).end(script);
}

/** `describe`, where the tabs of each test share one new, empty origin. page.js has their globals. */
export function describeInTabs(name, defineTests) {
  describeInChromium(name, () => {
    const server = createServer(serve);
    beforeAll(async () => {
      await once(server.listen(0, '127.0.0.1'), 'listening');
      origin = `http://127.0.0.1:${server.address().port}`;
    });
    afterAll(() => server.close().closeAllConnections());
    beforeEach(async () => {
      context = await tab.page.context().browser().newContext();
      context.on('weberror', (failure) => tab.problems.push(failure.error().message));
    });
    afterEach(() => context.close());
    defineTests();
  });
}

export async function openTab() {
  const page = await context.newPage();
  await page.goto(origin);
  return page;
}

export const inNewTab = async (work, argument?) => (await openTab()).evaluate(work, argument);

export async function openWorker(page) {
  const [worker] = await Promise.all([
    page.waitForEvent('worker'),
    page.evaluate(() => void (globalThis.worker = new Worker('/page.js', { type: 'module' }))),
  ]);
  while (!(await worker.evaluate(() => 'init' in globalThis)));
  return worker;
}

/** Call it before the first write, as Chromium remembers for a while how much room it has found. */
export async function setQuota(page, quotaSize) {
  await (await context.newCDPSession(page)).send('Storage.overrideQuotaForOrigin', { origin, quotaSize });
}

/** What a user does with "Clear site data". It closes every connection by force. */
export async function clearSiteData(page) {
  await (await context.newCDPSession(page)).send('Storage.clearDataForOrigin', { origin, storageTypes: 'indexeddb' });
}
