import { mkdirSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { dependsOnFile } from '@memokit/persistent';
import { folderWith, read, textAt, untilDiskClockMoves, write } from './disk';
import { openGroup } from './setting';

let at;
beforeEach(() => {
  jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  at = folderWith({ 'a/in/x': 'a', 'a/x': 'above a', 'b/in/x': 'b', 'b/x': 'above b', x: 'top' });
  symlinkSync('a/in', at('link'));
  symlinkSync('link', at('outer'));
});
afterEach(() => jest.restoreAllMocks());

function point(target) {
  rmSync(at('link'));
  symlinkSync(target, at('link'));
}

function swap() {
  renameSync(at('a'), at('aside'));
  renameSync(at('b'), at('a'));
  renameSync(at('aside'), at('b'));
}

async function isStoredAfter(name, disturb, options?) {
  const f = openGroup().persist('f', async () => {
    await dependsOnFile(at(name), options);
    await untilDiskClockMoves();
    disturb();
  });
  await f();
  return f.has();
}

test('link/../file is the file that the system reads, wherever the link leads', async () => {
  const { persist, takeRuns } = openGroup();
  const f = persist('f', () => read(`${at('link')}/../x`));
  await f();
  write(at('x'), 'other');
  expect([await f(), takeRuns()]).toEqual(['above a', ['f']]);
  write(at('a/x'), 'edited');
  expect(await f()).toBe('edited');
  point('b/in');
  expect(await f()).toBe('above b');
});

const visit = (name) => (write(at(name), 'here'), textAt(at(name)), rmSync(at(name)));

test.each([
  ['a missing file comes and goes', 'a/none', () => visit('a/none')],
  ['it does so beside new output', 'a/none', () => (visit('a/none'), write(at('a/out'), ''))],
  ['it does so behind a link', 'link/none', () => visit('a/in/none')],
  ['it does so with its folder', 'c/none', () => (write(at('c/none'), ''), rmSync(at('c'), { recursive: true }))],
  ['a link is swapped and back', 'link/x', () => (point('b/in'), point('a/in'))],
  ['a link behind a link is swapped and back', 'outer/x', () => (point('b/in'), point('a/in'))],
  ['a folder above is swapped and back', 'a/in/x', () => (swap(), swap())],
  ['a folder above a missing file is swapped and back', 'a/in/none', () => (swap(), swap())],
  ['a file comes and goes in a tree', 'a', () => visit('a/in/none'), { deep: true }],
])('a result is not stored if %s', async (_, name, disturb, options = {}) => {
  expect(await isStoredAfter(name, disturb, options)).toBe(false);
});

test('a result is stored if its file was removed just before, in a folder that is being watched', async () => {
  const f = openGroup().persist('f', async () => {
    await dependsOnFile(at('a/none'));
    rmSync(at('a/x'));
    await dependsOnFile(at('a/x'));
  });
  await f();
  expect(await f.has()).toBe(true);
});

describe.each(['a/in/x', 'link/x', 'a/in/none', 'a/dist/none'])('a result that depends on %s is stored', (name) => {
  test.each([
    ['output beside it', () => write(at('a/in/out'), '')],
    ['output in the folders above', () => (write(at('a/dist/out'), ''), write(at('out'), ''))],
    ['a temporary file beside it', () => visit('a/in/temporary')],
    ['a new cache folder', () => mkdirSync(at('a/.cache'))],
  ])('after %s', async (_, disturb) => {
    expect(await isStoredAfter(name, disturb)).toBe(true);
  });
});
