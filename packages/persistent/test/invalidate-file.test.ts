import { renameSync, rmSync, symlinkSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { memoizeAsync } from '@memokit/async';
import { lruCache } from '@memokit/caches';
import { dependsOnFile, invalidateFile } from '@memokit/persistent';
import { flush, until } from '../../../test/support/async';
import { withCollector } from '../../../test/support/processes';
import { folderWith, later, read, untilDiskClockMoves, write } from './disk';
import { lockingStore, openGroup } from './setting';

let at;
beforeEach(() => {
  jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  // Time stands still, so nothing looks again by itself.
  later(0);
  at = folderWith({ 'src/sub/a': 'one', 'src/b': 'b', 'shared/c': 'c' });
  symlinkSync('src', at('link'));
  symlinkSync('../shared', at('src/linked'));
});
afterEach(() => jest.restoreAllMocks());

function save(name, text) {
  write(at(name), text);
  invalidateFile(at(name));
}

function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}

const inMemory = ({ group }, fn) => memoizeAsync(() => fn(), { group });

describe.each([
  ['a member in memory', inMemory],
  ['a reader of a persisted member', (it, fn) => inMemory(it, it.persist('f', fn))],
  ['the memory tier', (it, fn) => it.persist('f', fn, { memory: lruCache({ max: 9 }) })],
  [
    'the memory tier of a reader',
    (it, fn) => it.persist('outer', it.persist('inner', fn), { memory: lruCache({ max: 9 }) }),
  ],
])('%s', (_, make) => {
  test('is rebuilt by a subscriber once for each save', async () => {
    const opened = openGroup();
    const [f, builds] = [make(opened, () => read(at('src/sub/a'))), []];
    opened.group.subscribe(() => builds.push(f()));
    await f();
    for (const text of ['two', 'six']) {
      save('src/sub/a', text);
      await builds.at(-1);
      await flush();
    }
    expect(await Promise.all(builds)).toEqual(['two', 'six']);
  });

  test('hears of a file that it knows only from stored entries', async () => {
    const store = lockingStore();
    const open = () => make(openGroup(store), () => read(at('src/sub/a')));
    await open()();
    const f = open();
    await f();
    save('src/sub/a', 'two');
    expect(await f()).toBe('two');
  });

  test('does not run for an event about an untouched file', async () => {
    const fn = jest.fn(() => Promise.all([read(at('src/sub/a')), dependsOnFile(at('src'), { deep: true })]));
    const f = make(openGroup(), fn);
    await f();
    for (const name of ['src/sub/a', 'src', 'src/none', '.']) invalidateFile(pathToFileURL(at(name)));
    save('elsewhere', '');
    await f();
    expect(fn).toHaveBeenCalledTimes(1);
  });

  test('does not give a later call the result of a pending run', async () => {
    const [hasRead, mayEnd] = [gate(), gate()];
    const f = make(openGroup(), async () => {
      const text = await read(at('src/sub/a'));
      hasRead.open();
      await mayEnd;
      return text;
    });
    const first = f();
    await hasRead;
    save('src/sub/a', 'two');
    const second = f();
    mayEnd.open();
    await first;
    expect([await second, await f()]).toEqual(['two', 'two']);
  });
});

const deep = { deep: true };
const relink = () => (rmSync(at('link')), symlinkSync('shared', at('link')));

test.each([
  ['a listing above', 'src/sub', {}, 'src/sub/new'],
  ['a listing further above', 'src', {}, 'src/new/file'],
  ['a missing file', 'src/new/file', {}, 'src/new/file'],
  ['a file that was read through a link', 'link/sub/a', {}, 'src/sub/a'],
  ['a file that is reported through a link', 'src/sub/a', {}, 'link/sub/a'],
  ['a file that is removed', 'link/sub/a', {}, 'src/sub/a', () => rmSync(at('src/sub/a'))],
  ['a file in a folder that is renamed', 'src/sub/a', {}, 'src', () => renameSync(at('src'), at('old'))],
  ['a file behind a link that is swapped', 'link/sub/a', {}, 'link', relink],
  ['a tree, by an edit', 'src', deep, 'src/sub/a'],
  ['a tree, by a new file', 'link', deep, 'src/sub/new/file'],
  ['a tree, by a file behind a link', 'src', deep, 'shared/c'],
  ['a tree, by its folder', 'src', deep, 'src', () => write(at('src/sub/a'), 'new')],
  ['a tree, by a folder above', 'src/sub', deep, '.', () => write(at('src/sub/a'), 'new')],
  ['a tree behind a link that is swapped', 'link', deep, 'link', relink],
])('an event reaches %s', async (_, name, options, reported, change = () => write(at(reported), 'new')) => {
  const f = inMemory(openGroup(), () => dependsOnFile(at(name), options));
  await f();
  change();
  invalidateFile(at(reported));
  await f();
  expect(f.stats().runs).toBe(2);
});

test('an event finds a file through a link that was swapped to the same content', async () => {
  symlinkSync('src/b', at('alias'));
  const f = inMemory(openGroup(), () => read(at('alias')));
  await f();
  await untilDiskClockMoves();
  save('shared/c', 'b');
  rmSync(at('alias'));
  symlinkSync('shared/c', at('alias'));
  invalidateFile(at('alias'));
  await f();
  save('shared/c', 'new');
  expect(await f()).toBe('new');
});

test('an event reaches a tree whose link leads through another that is swapped', async () => {
  symlinkSync('../link', at('shared/to-link'));
  const f = inMemory(openGroup(), () => dependsOnFile(at('shared'), deep));
  write(at('next/a'), 'new');
  await f();
  rmSync(at('link'));
  symlinkSync('next', at('link'));
  invalidateFile(at('link'));
  await f();
  expect(f.stats().runs).toBe(2);
});

test('an event between the look at a stored entry and its verdict is not lost', async () => {
  let hold = () => {};
  const store = lockingStore({ after: () => hold() });
  const open = () => {
    const opened = openGroup(store);
    return inMemory(
      opened,
      opened.persist('f', () => read(at('src/sub/a'))),
    );
  };
  await open()();
  const [f, mayAnswer] = [open(), gate()];
  // The first request reads the entry. The second reads its tags, while the files are looked at.
  let requests = 0;
  hold = () => ++requests === 2 && mayAnswer;
  const first = f();
  await until(() => requests === 2);
  await flush();
  save('src/sub/a', 'two');
  const second = f();
  mayAnswer.open();
  await first;
  expect([await second, await f()]).toEqual(['two', 'two']);
});

test('a costly check that a build keeps is made again after an event', async () => {
  const names = Array.from({ length: 70 }, (_, i) => `pages/${i}`);
  for (const name of names) write(at(name), 'old');
  const { persist } = openGroup();
  const menu = persist('menu', async () => (await Promise.all(names.map((name) => read(at(name)))))[0]);
  await menu();
  const seen = [];
  await persist('build', async () => {
    if (seen.push(await menu()) > 1) return;
    save('pages/0', 'new');
    seen.push(await menu());
  })();
  expect(seen.slice(0, 2)).toEqual(['old', 'new']);
});

test('subscribers hear even if no result is in memory, but not in a group that uses no files', async () => {
  const [opened, other, heard] = [openGroup(), openGroup(), []];
  opened.group.subscribe(() => heard.push('files'));
  other.group.subscribe(() => heard.push('other'));
  await opened
    .persist('f', () => read(at('src/b')).then(() => Promise.reject(new Error('broken'))))()
    .catch(() => {});
  save('src/b', 'mended');
  expect(heard).toEqual(['files']);
});

test('what is no path is refused', () => {
  for (const path of [undefined, null, '', 7, 'a\0b', new URL('https://example.com')]) {
    expect(() => invalidateFile(path)).toThrow('invalidateFile takes a path or a file URL');
  }
});

test('the index keeps no evicted result, and no group', async () => {
  const output = await withCollector(`
    import { lruCache, memoizeAsync } from 'memokit';
    import { createGroup } from 'memokit/group';
    import { dependsOnFile, invalidateFile } from 'memokit/persistent';
    const folder = ${JSON.stringify(at())};
    const open = (max) => memoizeAsync((n) => dependsOnFile(folder + '/none/' + n + '/file'), { group: createGroup(), cache: lruCache({ max }) });
    let count = 0;
    async function use(f) {
      for (let i = 0; i < 4000; i++) await f(count++), i % 5 || invalidateFile(folder + '/other');
    }
    const kept = open(10);
    await use(kept);
    const before = await collect();
    await use(kept);
    await use(open(4000));
    console.log((await collect()) - before, kept.length);`);
  expect(parseInt(output)).toBeLessThan(500_000);
});
