import fs, { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { createGroup } from '@memokit/group';
import { dependsOnFile, fileStore, initMemoize } from '@memokit/persistent';
import { folderWith, later, untilDiskClockMoves, write } from './disk';
import { openGroup } from './setting';

let at;
beforeEach(() => {
  jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  at = folderWith({ 'src/a': 'a', 'src/sub/deeper/b': 'b', 'src/memokit/c': 'c', 'shared/d': 'd', other: '' });
  symlinkSync('../shared', at('src/linked'));
  symlinkSync('..', at('src/sub/up'));
  symlinkSync('circle', at('src/circle'));
  symlinkSync('../later', at('src/dangling'));
});
afterEach(() => jest.restoreAllMocks());

const dependOnTree = (name = 'src') => dependsOnFile(at(name), { deep: true });

describe.each([0, 60_000])('%i ms after the files were written', (ms) => {
  test.each([
    ['a file is edited', () => write(at('src/sub/deeper/b'), 'B'), 2],
    ['a file is added', () => write(at('src/sub/deeper/new'), ''), 2],
    ['a file is removed', () => rmSync(at('src/sub/deeper/b')), 2],
    ['a folder is renamed', () => renameSync(at('src/sub/deeper'), at('src/sub/lower')), 2],
    ['an empty folder is added', () => mkdirSync(at('src/sub/empty')), 2],
    ['a file behind a link is edited', () => write(at('shared/d'), 'D'), 2],
    ["a link's target appears", () => write(at('later'), ''), 2],
    ['a file in a folder named memokit is edited', () => write(at('src/memokit/c'), 'C'), 2],
    ['a file is saved as it was', () => write(at('src/a'), 'a'), 1],
    ['a file outside is edited', () => write(at('other'), 'x'), 1],
  ])('%s', async (_, change, runs) => {
    later(ms);
    const f = openGroup().persist('f', () => dependOnTree());
    await f();
    await untilDiskClockMoves();
    change();
    await f();
    await f();
    expect(f.stats().runs).toBe(runs);
  });
});

test.each(['src', 'src/node_modules/.cache/memokit'])('a store at %s is no part of the tree', async (folder) => {
  const persist = initMemoize(fileStore(at(folder === 'src' ? 'src/sub' : folder)), { group: createGroup() });
  const f = persist(() => dependOnTree(), 'f');
  for (const n of [1, 2, 1, 2]) await f(n);
  expect(f.stats().runs).toBe(2);
});

test('a hit takes one stat for each file, and reads none', async () => {
  for (let i = 0; i < 1200; i++) write(at(`many/${i % 3}/${i}`), `${i}`);
  later();
  const f = openGroup().persist('f', () => dependOnTree('many'));
  await f();
  const [stats, reads] = [jest.spyOn(fs, 'statSync'), jest.spyOn(fs.promises, 'readFile')];
  await f();
  expect([f.stats().runs, stats.mock.calls.length, reads.mock.calls.length]).toEqual([1, 1204, 0]);
});

test('a listing and a tree of one folder are two dependencies, and deep takes a file or a missing one too', async () => {
  const f = openGroup().persist('f', () =>
    Promise.all([dependsOnFile(at('src')), dependOnTree(), dependOnTree('other'), dependOnTree('none')]),
  );
  for (const name of ['src/sub/new', 'other', 'none/x']) {
    await f();
    expect(await f.has()).toBe(true);
    write(at(name), 'new');
    expect(await f.has()).toBe(false);
  }
});

test('bad options are refused, but not the index that map passes', async () => {
  await expect(dependsOnFile('a', { deep: 1 })).rejects.toThrow('deep takes');
  await expect(dependsOnFile('a', { recursive: true })).rejects.toThrow('recursive is not an option');
  await expect(dependsOnFile(undefined)).rejects.toThrow('pass __filename');
  await expect(Promise.all(['a', 'b'].map(dependsOnFile))).resolves.toHaveLength(2);
});
