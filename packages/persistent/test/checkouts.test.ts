import { cpSync, rmSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { memoizeAsync } from '@memokit/async';
import { lruCache } from '@memokit/caches';
import { dependsOnFile, initMemoize } from '@memokit/persistent';
import { Checkout } from '../src/node/dependencies/checkout';
import { folderWith, later, read, write } from './disk';
import { script as runScript } from '../../../test/support/processes';
import { lockingStore, openGroup } from './setting';

const [home, script] = [process.cwd(), process.argv[1]];
let store;
beforeEach(() => {
  store = lockingStore();
  jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
});
afterEach(() => {
  jest.restoreAllMocks();
  chdir(home);
  process.argv[1] = script;
});

function chdir(folder) {
  process.chdir(folder);
  // Jest's copy of `process` may keep the first answer.
  jest.spyOn(process, 'cwd').mockReturnValue(folder);
}

/** What a new process in a folder gets from `fn`, and whether that has run. */
async function runIn(folder, fn, args = [], options = {}) {
  chdir(folder);
  const { persist, takeRuns } = openGroup(store, options);
  return [await persist('f', fn)(...args), takeRuns().length > 0 ? 'ran' : 'hit'];
}

function copyOf(at) {
  const copy = folderWith();
  cpSync(at(), copy(), { recursive: true });
  return copy;
}

describe.each([
  ['an npm workspace', { 'package.json': '\uFEFF{"workspaces":["packages/*"]}' }],
  ['a yarn workspace', { 'package.json': '{"workspaces":{"packages":["packages/*"]}}' }],
  ['a pnpm workspace', { 'pnpm-workspace.yaml': '' }],
  ['a repository', { '.git/HEAD': '' }],
  ['a git worktree', { '.git': 'gitdir: elsewhere' }],
])('in %s', (_, marks) => {
  test.each([
    ['a relative path', () => '../../theme.txt'],
    ['an absolute path', (at) => at('theme.txt')],
    ['a path with ..', (at) => `${at('packages/site')}/../../theme.txt`],
    ['a URL', (at) => pathToFileURL(at('theme.txt'))],
  ])('a second checkout checks its own file behind %s', async (_, pathIn) => {
    const first = folderWith({ ...marks, 'packages/site/package.json': '{}', 'theme.txt': 'red' });
    const second = copyOf(first);
    const build = (at) => runIn(at('packages/site'), () => read(pathIn(at)));
    await build(first);
    write(first('theme.txt'), 'green');
    expect(await build(second)).toEqual(['red', 'hit']);
    write(first('theme.txt'), 'red');
    write(second('theme.txt'), 'blue');
    expect(await build(second)).toEqual(['blue', 'ran']);
  });
});

test('a file outside the root may be the same one, or the one beside the checkout', async () => {
  const first = folderWith({ 'site/package.json': '{}', 'theme.txt': 'red' });
  const second = copyOf(first);
  const build = (at, theme) => runIn(at('site'), () => read(theme('theme.txt')));
  await build(first, first);
  expect(await build(second, second)).toEqual(['red', 'hit']);
  write(second('theme.txt'), 'blue');
  expect(await build(second, second)).toEqual(['blue', 'ran']);
  write(second('theme.txt'), 'green');
  write(first('theme.txt'), 'blue');
  expect(await build(first, second)).toEqual(['green', 'ran']);
});

test.each([String, pathToFileURL])('the option root takes the place of the one that is found', async (form) => {
  const first = folderWith({ 'site/package.json': '{}', 'theme.txt': 'red' });
  const second = copyOf(first);
  const build = (at) => runIn(at('site'), () => read(at('theme.txt')), [], { root: form(at()) });
  await build(first);
  rmSync(first('theme.txt'));
  expect(await build(second)).toEqual(['red', 'hit']);
});

test('a root that is no folder is refused, and so is any in a browser', async () => {
  const at = folderWith({ file: '' });
  for (const root of [7, '', at('file'), at('none'), new URL('https://example.com')]) {
    expect(() => initMemoize(store, { root })).toThrow(/root takes .* a folder that exists/);
  }
  const { stderr } = await runScript(`import { initMemoize, memoryStore } from 'memokit/browser';
    initMemoize(memoryStore(), { name: 'app', root: '/' });`);
  expect(stderr).toContain('root is not an option');
});

test.each([{}, { isRootGiven: true }])('a checkout may be reached through a link: %j', async ({ isRootGiven }) => {
  const at = folderWith({ 'a/package.json': '{}', 'a/x': 'one', 'b/package.json': '{}', 'b/x': 'one' });
  for (const name of 'ab') symlinkSync(at(name), at(`to-${name}`));
  const build = (name) =>
    runIn(at(name), () => read(at(`to-${name}/x`)), [], { root: isRootGiven && at(`to-${name}`) });
  await build('a');
  expect(await build('b')).toEqual(['one', 'hit']);
  write(at('b/x'), 'two');
  expect(await build('b')).toEqual(['two', 'ran']);
});

test("another checkout's script, run from this one's folder, checks its own files", async () => {
  const at = folderWith({ '.git': '', 'build.js': '', x: 'main', 'w/.git': '', 'w/build.js': '', 'w/x': 'branch' });
  function build(folder) {
    process.argv[1] = at(`${folder}/build.js`);
    return runIn(at(), () => read(at(`${folder}/x`)));
  }
  expect([await build('.'), await build('w'), await build('w'), await build('.')]).toEqual([
    ['main', 'ran'],
    ['branch', 'ran'],
    ['branch', 'hit'],
    ['main', 'ran'],
  ]);
});

test("a call that names one checkout's file still reads the layout of its own", async () => {
  const first = folderWith({ 'package.json': '{}', page: 'page', layout: 'old' });
  const second = copyOf(first);
  const build = (at) => runIn(at(), async (page) => (await read(page)) + (await read(at('layout'))), [first('page')]);
  await build(first);
  write(second('layout'), 'new');
  expect(await build(second)).toEqual(['pagenew', 'ran']);
});

test("a relative path of format 2 starts from the package's folder, not from the root or the working folder", () => {
  const at = folderWith({ '.git': '', 'site/package.json': '{}', 'site/en/index.md': '' });
  chdir(at('site/en'));
  expect(new Checkout(undefined).pathsOf({ path: 'en/index.md' }, at('site/en'))).toEqual([at('site/en/index.md')]);
});

describe('the working folder', () => {
  const site = () =>
    folderWith({ 'package.json': '{}', 'en/index.md': 'hello', 'fr/index.md': 'salut', 'us/index.md': 'hello' });
  const forms = [
    ['a relative path', (name) => read(name)],
    ['a resolved path', (name) => read(resolve(process.cwd(), name))],
  ];

  test.each(forms)('decides what %s stands for', async (_, render) => {
    const at = site();
    const results = [];
    for (const folder of ['en', 'us', 'fr', '.']) results.push(await runIn(at(folder), render, ['index.md']));
    expect(results.join(' ')).toBe('hello,ran hello,hit salut,ran missing,ran');
  });

  test('does not matter to a path that is an argument', async () => {
    const at = site();
    await runIn(at('en'), read, [at('en/index.md')]);
    expect(await runIn(at('fr'), read, [at('en/index.md')])).toEqual(['hello', 'hit']);
  });

  test('matters to a reader that has made such an argument', async () => {
    const at = site();
    function build(folder) {
      chdir(at(folder));
      const { persist } = openGroup(store);
      const inner = persist('inner', read);
      return persist('outer', () => inner(resolve(process.cwd(), 'index.md')))();
    }
    expect([await build('en'), await build('fr')]).toEqual(['hello', 'salut']);
  });

  describe.each(forms)('when it changes between calls with %s', (_, render) => {
    test.each([
      ['a member in memory', ({ group }) => memoizeAsync(render, { group })],
      ['the memory tier', ({ persist }) => persist('f', render, { memory: lruCache({ max: 9 }) })],
      [
        'a reader in memory',
        ({ group, persist }) => {
          const inner = persist('f', render);
          return memoizeAsync((name) => inner(name), { group });
        },
      ],
    ])('%s follows at once', async (_, make) => {
      later();
      const [at, f, results] = [site(), make(openGroup()), []];
      for (const folder of ['en', 'en', 'fr', 'fr', 'en']) results.push((chdir(at(folder)), await f('index.md')));
      expect([results.join(), f.stats().runs]).toEqual(['hello,hello,salut,salut,hello', 3]);
    });
  });

  test('when it changes during a run, the result is not stored', async () => {
    const at = site();
    chdir(at('en'));
    const f = openGroup().persist('f', () => dependsOnFile('index.md').then(() => chdir(at('fr'))));
    await f();
    chdir(at('en'));
    expect(await f.has()).toBe(false);
  });
});

test.each([
  ['a path', (path) => [path]],
  ['a URL', (path) => pathToFileURL(path)],
])('a result that holds %s of its checkout is not served in a copy', async (_, shape) => {
  const first = folderWith({ '.git/HEAD': '', 'my pages/a.md': 'A' });
  const list = async () => (await dependsOnFile('my pages'), shape(resolve('my pages/a.md')));
  const outcomeIn = async (at) => (await runIn(at(), list)).map(String);
  const own = (at) => String(shape(at('my pages/a.md')));
  expect([await outcomeIn(first), await outcomeIn(first)]).toEqual([
    [own(first), 'ran'],
    [own(first), 'hit'],
  ]);
  const copy = copyOf(first);
  expect(await outcomeIn(copy)).toEqual([own(copy), 'ran']);
});
