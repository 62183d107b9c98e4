// @installs examples/next
// Runs a temporary copy of examples/next on the packed build of memokit. Most tests add the files of next-routes.
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { projectWithCurrentBuild } from '../../test/support/packed';
import { ROOT, start, stop } from '../../test/support/processes';
import { describeWith, findProgram } from '../../test/support/tools';

jest.setTimeout(240_000);

const EXAMPLE = join(ROOT, 'examples/next');
const executablePath = findProgram('chromium') ?? findProgram('chromium-browser');
const describeInChromium = describeWith(executablePath, 'Chromium', 'Install it with: apt-get install chromium');

let project, server, url, log;

const copyWithout = (isLeftOut, from, to) =>
  cpSync(from, to, { recursive: true, verbatimSymlinks: true, filter: (path) => !isLeftOut(path) });

beforeAll(async () => {
  project = await projectWithCurrentBuild();
  // Not a link, as Turbopack follows none out of the project. The example may hold an older memokit and its entries.
  const modules = join(EXAMPLE, 'node_modules');
  const leftovers = ['memokit', '.cache'].map((name) => join(modules, name));
  copyWithout((path) => leftovers.includes(path), modules, join(project, 'node_modules'));
});

afterEach(() => expect(log).not.toMatch(/outside request|warning/i));

function resetSources() {
  for (const name of readdirSync(project)) {
    rmSync(join(project, name, name === 'node_modules' ? '.cache' : ''), { recursive: true, force: true });
  }
  copyWithout((path) => ['node_modules', '.next', '.cache'].includes(basename(path)), EXAMPLE, project);
}

function edit(file, before, after) {
  const text = readFileSync(join(project, file), 'utf8');
  expect(text).toContain(before);
  writeFileSync(join(project, file), text.replace(before, after));
}

async function serve(flags) {
  // Next.js sets NODE_ENV itself, and npm's variables would name the application after this repository.
  const inherited = Object.entries(process.env).filter(([name]) => !/^(NODE_ENV$|JEST_|npm_package_)/.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    NO_COLOR: '1',
    NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'loopback-only.cjs'))}`,
  };
  log = '';
  server = start(process.execPath, ['serve.mjs', ...flags], { cwd: project, env, stdio: 'pipe' });
  for (const stream of [server.stdout, server.stderr]) stream.on('data', (text) => (log += text));
  while (!log.includes('Ready in')) {
    if (server.exitCode !== null) throw new Error(`Next.js did not start:\n${log}`);
    await sleep(100);
  }
  [url] = log.match(/http:\/\/127\.0\.0\.1:\d+/);
}

async function request(path, options?) {
  const response = await fetch(url + path, options);
  if (!response.ok) throw new Error(`${path} answered ${response.status}:\n${log}`);
  return response;
}
const html = async (path) => (await request(path)).text();
const json = async (path) => (await request(path)).json();
const outputIn = (page, id) => JSON.parse(page.match(`<output id="${id}">(.*?)<`)[1].replaceAll('&quot;', '"'));

const putPrice = (price) => request('/api/offer', { method: 'PUT', body: String(price) });
const labels = async () => ({
  page: (await html('/')).match(/<h1>(.*?)</)[1],
  route: (await json('/api/offer')).label,
});
const costs = (price) => `Tea costs ${price} euros`;
const everywhere = (label) => ({ page: label, route: label });

/** Calls the server action as a browser without JavaScript does: it posts the page's form. */
async function submitForm() {
  const body = new FormData();
  body.set((await html('/')).match(/name="(\$ACTION_ID_\w+)"/)[1], '');
  await (await request('/', { method: 'POST', body, headers: { origin: url } })).text();
}

/** Next.js needs a moment to notice that a file has changed. */
async function expectSoon(read, expected) {
  for (let tries = 0; tries < 100 && JSON.stringify(await read()) !== JSON.stringify(expected); tries++) {
    await sleep(100);
  }
  expect(await read()).toEqual(expected);
}

describe.each([
  ['next start', []],
  ['next dev', ['--dev']],
])('under %s', (command, flags) => {
  describe('the example', () => {
    beforeAll(async () => {
      resetSources();
      cpSync(join(__dirname, 'next-routes'), project, { recursive: true });
      await serve(flags);
    });
    afterAll(() => stop(server, 'SIGTERM'));

    test('serves the page and the route handler from memory', async () => {
      // `next dev` compiles each route on its first request, which may load the others anew.
      await labels();
      expect(await labels()).toEqual(everywhere(costs(10)));
      await putPrice(11);
      await labels();
      writeFileSync(join(project, '.cache/price'), '99');
      expect(await labels()).toEqual(everywhere(costs(11)));
    });

    test("shows a route handler's invalidation to the page", async () => {
      await labels();
      await putPrice(20);
      expect(await labels()).toEqual(everywhere(costs(20)));
    });

    test("shows a route handler's invalidation to the server action, and the action's to all", async () => {
      await labels();
      await putPrice(30);
      await json('/api/offer');
      await submitForm();
      expect(await labels()).toEqual(everywhere(costs(31)));
    });

    test('shows an invalidation to the proxy', async () => {
      await json('/proxy');
      await putPrice(40);
      expect((await json('/proxy')).label).toBe(costs(40));
    });

    test("covers a layout with withRequestScope, but its page only with React's cache", async () => {
      const [first, second] = [await html('/scope'), await html('/scope')];
      const [layout, page] = [outputIn(first, 'layout'), outputIn(first, 'page')];
      const runs = (kind) => [new Set(layout[kind]).size, new Set([...layout[kind], ...page[kind]]).size];
      expect([runs('scoped'), runs('cached'), runs('combined')]).toEqual([
        [1, 3],
        [1, 1],
        [1, 1],
      ]);
      expect(outputIn(second, 'page').combined).not.toEqual(page.combined);
    });

    test("covers a route handler with withRequestScope, and not with React's cache", async () => {
      const [first, second] = [await json('/api/scope'), await json('/api/scope')];
      expect([new Set(first.scoped).size, new Set(first.cached).size]).toEqual([1, 2]);
      expect(second.scoped).not.toEqual(first.scoped);
    });

    test.each(['/api/edge', '/proxy'])('runs memokit, memokit/lite and memokit/group at %s', async (path) => {
      expect(await json(path)).toMatchObject({ full: 1, lite: 1, member: 'new', asyncMember: 'new' });
    });

    test("persists in the project's folder, under the application's name and version", async () => {
      expect(outputIn(await html('/persisted'), 'report')).toEqual(await json('/api/persisted'));
      const folder = join(project, 'node_modules/.cache/memokit/memokit/memokit-next-example/1.0.0/report/latest');
      expect(readdirSync(folder)).toHaveLength(1);
    });

    describeInChromium('in Chromium', () => {
      let browser, page;
      beforeAll(async () => {
        const quiet = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'];
        const args = quiet.map((feature) => `--disable-${feature}`);
        args.push('--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1');
        browser = await chromium.launch({ executablePath, args });
        page = await browser.newPage();
      });
      afterAll(() => browser.close());

      test('shows the new price after a click', async () => {
        await putPrice(50);
        await page.goto(url);
        await page.click('button');
        await page.getByText(costs(51)).waitFor();
        expect(await labels()).toEqual(everywhere(costs(51)));
      });

      test('runs memokit, memokit/lite and memokit/group in a client component', async () => {
        const works = { full: 1, lite: 1, member: 'new' };
        expect(outputIn(await html('/client'), 'server')).toEqual(works);
        await page.goto(`${url}/client`);
        expect(JSON.parse(await page.textContent('#browser'))).toEqual({
          ...works,
          asyncMember: expect.stringContaining('needs AsyncLocalStorage'),
        });
      });
    });

    if (command !== 'next dev') return;

    test("keeps a persisted function's entries after an edit, until its version changes", async () => {
      const reports = async () => [outputIn(await html('/persisted'), 'report'), await json('/api/persisted')];
      const [stored] = await reports();
      edit('lib/report.js', 'crypto.randomUUID()', "'edited'");
      edit('lib/report.js', "'first'", "'second'");
      await expectSoon(reports, Array(2).fill({ ...stored, edition: 'second' }));
      edit('lib/report.js', "'report'", "'report', { version: '2' }");
      await expectSoon(reports, Array(2).fill({ year: 2026, id: 'edited', edition: 'second' }));
    });
  });

  describe("without the group's name", () => {
    beforeAll(async () => {
      resetSources();
      edit('lib/shop.js', "createGroup({ name: 'shop' })", 'createGroup()');
      await serve(flags);
    });
    afterAll(() => stop(server, 'SIGTERM'));

    test("the page misses a route handler's invalidation", async () => {
      await labels();
      await labels();
      await putPrice(20);
      expect(await labels()).toEqual({ page: costs(10), route: costs(20) });
    });
  });
});

describe('an edit under next dev', () => {
  // On the example alone. Once a proxy imports a module, Next.js 16.5 hides edits to it from route handlers.
  beforeAll(async () => {
    resetSources();
    await serve(['--dev']);
  });
  afterAll(() => stop(server, 'SIGTERM'));

  test('shows at once, and invalidations still arrive after it', async () => {
    expect(await labels()).toEqual(everywhere(costs(10)));
    edit('lib/shop.js', 'Tea costs', 'Coffee costs');
    await expectSoon(labels, everywhere('Coffee costs 10 euros'));
    await putPrice(11);
    expect(await labels()).toEqual(everywhere('Coffee costs 11 euros'));
  });
});
