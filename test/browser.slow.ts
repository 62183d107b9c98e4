import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { inspect } from '@memokit/inspect';
import { describeInChromium, tab } from './browser/chromium';
import { ROOT, startServer } from './support/processes';

describeInChromium('in Chromium', () => {
  /** What a module that imports the built package puts in an `<output>`. */
  async function outputOf(main) {
    const files = { '/': '<script type="module" src="/main.js"></script>', '/main.js': main };
    for (const name of readdirSync(`${ROOT}/dist`, { recursive: true })) {
      if (name.endsWith('.js')) files[`/${name.replaceAll('\\', '/')}`] = readFileSync(`${ROOT}/dist/${name}`);
    }
    const server = createServer(({ url }, response) => {
      const type = url === '/' ? 'text/html' : 'text/javascript';
      response
        .writeHead(200, { 'content-type': type, 'content-security-policy': "default-src 'self'" })
        .end(files[url]);
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      await tab.page.goto(`http://127.0.0.1:${server.address().port}`);
      return await tab.page.locator('output').textContent();
    } finally {
      server.close().closeAllConnections();
    }
  }

  test('memoizeOne and memoizeWeak keep a React.memo child from re-rendering', async () => {
    await tab.page.goto((await startServer('examples/react/serve.mjs')).url);
    // Not memoized, memoizeOne, and memoizeWeak for each of two teams.
    const renders = async () => (await tab.page.locator('output').allTextContents()).map(Number);
    for (let i = 0; i < 3; i++) await tab.page.getByText('Render again').click();
    expect(await renders()).toEqual([4, 1, 1, 1]);
    await tab.page.getByLabel('Search').fill('ref');
    expect(await renders()).toEqual([5, 2, 1, 1]);
    await tab.page.getByText('Add a ticket').click();
    expect(await renders()).toEqual([6, 3, 2, 1]);
  });

  test('the built package loads as a plain module, under a policy without unsafe-eval', async () => {
    const main = `import * as kit from './index.js'; import memoizeOne from './one.js';
        const make = () => ({}), refusal = await (async () => eval('1'))().catch((error) => error.name);
        const fns = [memoizeOne(make), kit.memoize(make), kit.memoizeLru(make, 1), kit.memoizeTtl(make, 1e6),
          kit.memoizeWeak(make), kit.memoizeByArgument(make), kit.memoizeAsync(make, { abortable: true })];
        document.body.innerHTML = '<output>' + [refusal, ...new Set(fns.map((f) => f(1, make) === f(1, make)))];`;
    expect(await outputOf(main)).toBe('EvalError,true');
  });

  test('the other entry points without Node work too', async () => {
    const main = `import { inspect } from './inspect.js'; import { stableKey } from './keys.js';
      import { memoizeWeak } from './lite.js'; import memoizeOneAsync from './one-async.js';
      const make = () => ({}), inspected = inspect(make, { key: stableKey }), weak = memoizeWeak(make), last = memoizeOneAsync(make);
      const hits = [inspected({ id: 1 }) === inspected({ id: 1 }), weak(make) === weak(make), last([1]) === last([1])];
      document.body.innerHTML = '<output>' + [...hits, inspected.report().hits];`;
    expect(await outputOf(main)).toBe('true,true,true,1');
  });

  test('a group follows synchronous members, and refuses async ones', async () => {
    const main = `import { memoize, memoizeAsync } from './index.js'; import { createGroup } from './group.js';
      const group = createGroup(), n = group.input(1);
      let runs = 0;
      const parity = memoize(() => n.get() % 2, { group }), label = memoize(() => (runs++, parity()), { group });
      const seen = [1, 3, 4].map((value) => (n.set(value), label()));
      const refusals = [
        () => memoizeAsync(() => 1, { group }),
        () => memoize(async () => 1, { group }),
        () => memoize(() => Promise.resolve(), { group })(),
      ].map((attempt) => { try { attempt(); } catch (error) { return error.message.includes('AsyncLocalStorage'); } });
      document.body.innerHTML = '<output>' + [seen, runs, refusals].join(' ');`;
    expect(await outputOf(main)).toBe('1,1,0 2 true,true,true');
  });

  test("a report's page draws its curve, asks for nothing, and keeps the user's text as text", async () => {
    const text = '</title><img src=x><script>x</script>&amp;';
    const f = inspect({ [text]: () => 1 }[text], { showArguments: true });
    for (let i = 0; i < 30; i++) f(text, i % 5);
    tab.page.on('request', (request) => tab.problems.push(request.url()));
    await tab.page.setContent(f.report().toHTML());
    expect([await tab.page.locator('h1').textContent(), await tab.page.locator('img, script').count()]).toEqual([
      text,
      0,
    ]);
    expect(await tab.page.locator('code').first().textContent()).toContain(text);
    expect((await tab.page.locator('polyline').boundingBox()).height).toBeGreaterThan(100);
  });
});
