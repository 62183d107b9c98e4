import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { memoizeAsync } from '@memokit/async';
import { dependsOnFile } from '@memokit/persistent';
import { until } from '../../../test/support/async';
import { script, temporaryFolder } from '../../../test/support/processes';
import { make, openGroup } from './setting';

let folder, file, warnings;
beforeEach(() => {
  warnings = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  folder = temporaryFolder();
  file = join(folder, 'a.txt');
  writeFileSync(file, 'one');
});

afterEach(() => jest.restoreAllMocks());

async function read(path) {
  await dependsOnFile(path);
  try {
    return statSync(path).isDirectory() ? readdirSync(path).join() : readFileSync(path, 'utf8');
  } catch {
    return 'missing';
  }
}

/** The disk's clock moves in steps, and cannot be faked. After this, a write to the file gets a new change time. */
function untilDiskClockMoves() {
  const probe = join(temporaryFolder(), 'probe');
  return until(() => (writeFileSync(probe, 'now'), statSync(probe).ctimeMs > statSync(file).ctimeMs));
}

function later(ms) {
  const now = Date.now;
  jest.spyOn(Date, 'now').mockImplementation(() => now() + ms);
}

test.each([0, 60_000])('content decides, %i ms after the write, and reaches callers', async (ms) => {
  later(ms);
  const { persist, takeRuns } = openGroup();
  const inner = persist('inner', () => read(pathToFileURL(file)));
  const outer = persist('outer', () => inner());
  await outer();
  writeFileSync(file, 'one');
  expect([await outer(), takeRuns()]).toEqual(['one', ['outer', 'inner']]);
  const { atime, mtime } = statSync(file);
  if (ms > 0) await untilDiskClockMoves();
  writeFileSync(file, 'two');
  utimesSync(file, atime, mtime);
  expect(await outer()).toBe('two');
});

test('a missing file, and a listing', async () => {
  const { persist, takeRuns } = openGroup();
  const f = persist('f', (name) => read(join(folder, name)));
  expect([await f('b/c'), await f('.'), await f('b/c')]).toEqual(['missing', 'a.txt', 'missing']);
  writeFileSync(file, 'two');
  await f('.');
  expect(takeRuns()).toHaveLength(2);
  mkdirSync(join(folder, 'b'));
  writeFileSync(join(folder, 'b/c'), 'there');
  expect([await f('b/c'), await f('.')]).toEqual(['there', 'a.txt,b']);
  rmSync(join(folder, 'b/c'));
  expect(await f('b/c')).toBe('missing');
});

test('a result is not stored if the file was changed, read and changed back during its run', async () => {
  const f = openGroup().persist('f', async () => {
    await dependsOnFile(file);
    await untilDiskClockMoves();
    for (const text of ['two', 'one']) writeFileSync(file, text);
  });
  await f();
  expect(await f.has()).toBe(false);
});

test("another checkout hits, by its own files, unless the call names the first's", async () => {
  writeFileSync(join(folder, 'package.json'), '{}');
  const copy = temporaryFolder();
  cpSync(folder, copy, { recursive: true });
  function checkout(root, store?) {
    jest.spyOn(process, 'cwd').mockReturnValue(root);
    const opened = openGroup(store);
    return { ...opened, f: opened.persist('f', (path) => read(path ?? join(root, 'a.txt'))) };
  }
  const first = checkout(folder);
  await Promise.all([first.f(), first.f(file)]);
  const second = checkout(copy, first.store);
  writeFileSync(file, 'two');
  expect([await second.f(), second.takeRuns(), await second.f(file)]).toEqual(['one', [], 'two']);
});

test('a member in memory looks again after a second, and a stored result does not take its older word', async () => {
  const { group, persist } = openGroup();
  const held = memoizeAsync(() => read(file), { group });
  const stored = persist('stored', () => held());
  await held();
  writeFileSync(file, 'two');
  expect([await stored(), await stored.has()]).toEqual(['two', true]);
  writeFileSync(file, 'three');
  later(1001);
  expect(await held()).toBe('three');
});

test('it does not run again while the file stays as it is', async () => {
  let time = Date.now() + 60_000;
  jest.spyOn(Date, 'now').mockImplementation(() => (time += 1001));
  const held = memoizeAsync(() => read(file), { group: openGroup().group });
  expect([await held(), await held(), await held(), held.stats().runs]).toEqual(['one', 'one', 'one', 1]);
  writeFileSync(file, 'three');
  expect(await held()).toBe('three');
});

test('a long build in memory computes each part once', async () => {
  const { group, persist } = openGroup();
  let time = Date.now();
  jest.spyOn(Date, 'now').mockImplementation(() => time);
  const config = persist('config', () => 1);
  const part = memoizeAsync(
    async (n) => {
      await Promise.all([read(file), config()]);
      for (const lower of [n - 1, n - 2]) if (lower >= 0) await part(lower);
      time += 400;
    },
    { group },
  );
  await part(11);
  expect(part.stats().runs).toBe(12);
});

test('outside a group it is refused, and with no function around it does nothing', async () => {
  await dependsOnFile(file);
  expect(warnings).not.toHaveBeenCalled();
  await expect(make(() => read(file))()).rejects.toThrow('Give initMemoize a group');
  const outsider = make(() => setImmediate().then(() => read(file)));
  await expect(openGroup().persist('member', () => outsider())()).rejects.toThrow('Give initMemoize a group');
});

test('in a program without a group it is refused at once, and warned of after an await', async () => {
  const { stdout, stderr } = await script(`import { dependsOnFile, fileStore, initMemoize } from 'memokit/persistent';
    const persist = initMemoize(fileStore(${JSON.stringify(folder)}));
    await persist(() => dependsOnFile('a'), 'early')().catch((error) => console.log(error.message));
    await persist(async () => dependsOnFile(await 'a'), 'late')();`);
  expect([stdout, stderr]).toEqual([expect.stringContaining('in early'), expect.stringContaining('MemokitWarning')]);
});

test('what is no path, or no file, is refused', async () => {
  await expect(dependsOnFile(7)).rejects.toThrow('a path or a file URL');
  const f = openGroup().persist('f', () => dependsOnFile(devNull));
  await expect(f()).rejects.toThrow('neither a file nor a folder');
});
