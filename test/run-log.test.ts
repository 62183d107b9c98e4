import { join } from 'node:path';
import { script, temporaryFolder } from './support/processes';

async function logOf(source, NODE_DEBUG = 'fs_events,memokit') {
  const { code, stderr } = await script(source, { env: { ...process.env, NODE_DEBUG } });
  if (code !== 0) throw new Error(stderr);
  return stderr.replace(/^MEMOKIT \d+: /gm, '').replace(/\d+ ms/g, 'N ms');
}

const TAGGED = String.raw`
  import { memoizeAsync } from 'memokit';
  const tag = 'a\n\x1b[2J%s';
  const f = memoizeAsync(async function load(secret) { if (secret === 'bad') throw new Error(secret); }, { tags: () => [tag] });
  await f('secret');
  f.invalidateTag(tag);
  await f('secret');
  await f('bad').catch(() => {});`;

test('NODE_DEBUG prints one line for each run, without arguments or control characters', async () => {
  expect((await logOf(TAGGED)).split('\n')).toEqual([
    'load ran in N ms: there was no entry',
    String.raw`load ran in N ms: the tag a\u{a}\u{1b}[2J%s was invalidated`,
    'load failed after N ms: there was no entry',
    '',
  ]);
  expect(await logOf(TAGGED, 'memokit2')).toBe('');
});

test('the log has paths from the working folder, and says why a result is not stored', async () => {
  const folder = temporaryFolder();
  const log = await logOf(`
    import { mkdirSync, writeFileSync } from 'node:fs';
    import { createGroup } from 'memokit/group';
    import { dependsOnFile, fileStore, initMemoize } from 'memokit/persistent';
    mkdirSync(${JSON.stringify(join(folder, 'site/pages'))}, { recursive: true });
    process.chdir(${JSON.stringify(join(folder, 'site'))});
    const persist = initMemoize(fileStore('cache'), { name: 'site', version: '1', group: createGroup() });
    const render = persist(async (path) => dependsOnFile(path), 'render');
    for (const path of ['pages/a.md', '../b.md']) {
      await render(path);
      writeFileSync(path, 'new');
      await render(path);
    }
    await persist(async () => 1, 'draft', { shouldCache: () => false })();`);
  expect(log.trim().split('\n')).toEqual([
    'render ran in N ms: there was no entry',
    'render ran in N ms: pages/a.md changed',
    'render ran in N ms: there was no entry',
    'render ran in N ms: ../b.md changed',
    'draft ran in N ms: there was no entry (not stored: shouldCache refused it)',
  ]);
});

test('a listener hears the ESM and the CommonJS copy, and the entry point for browsers', async () => {
  const { stdout, stderr } = await script(`
    import { createRequire } from 'node:module';
    import { memoizeAsync } from 'memokit';
    import { initMemoize } from 'memokit/browser';
    const require = createRequire(process.cwd() + '/');
    require('memokit/inspect').onRun(({ name }) => console.log(name));
    await memoizeAsync(async function esm() {})();
    await require('memokit').memoizeAsync(async function commonJs() {})();
    const store = { async get() {}, async set() {}, async delete() {} };
    await initMemoize(store, { name: 'app' })(async () => 1, 'browser')();`);
  expect([stdout, stderr]).toEqual(['esm\ncommonJs\nbrowser\n', '']);
});
