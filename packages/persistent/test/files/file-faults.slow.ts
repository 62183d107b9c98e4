import { mkdirSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileStore, initMemoize } from '@memokit/persistent';
import { exec, script, stop, temporaryFolder } from '../../../../test/support/processes';
import { startUser } from '../../../../test/support/stores/stores';

let folder;
beforeEach(() => (folder = join(temporaryFolder(), 'cache')));
const filesIn = (root) => readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());

const USE = `import { Readable } from 'node:stream';
  import initMemoize, { fileStore } from 'memokit/persistent';
  const codes = new Set(), big = Buffer.alloc(3e6);
  const persist = initMemoize(fileStore(process.env.FOLDER), { name: 'app', storeTimeout: 30_000, onError: (error) => codes.add(error.code) });
  if (process.env.AS_NOBODY && process.getuid() === 0) process.setuid(65534);
  const streamed = await (await persist(() => Readable.from([big, big]), 'stream')()).toArray();
  console.log((await persist(() => big, 'value')()).length, Buffer.concat(streamed).length, ...codes);`;

test('an unwritable folder fails no call', async () => {
  mkdirSync(folder, { mode: 0o500 });
  const { stdout } = await script(USE, { env: { FOLDER: folder, AS_NOBODY: '1' } });
  expect(stdout).toBe('3000000 6000000 EACCES\n');
});

test('a disk that fills up in mid-write fails no call, and keeps no part', async () => {
  const limited = ['-c', 'ulimit -f 1000; exec "$0" --input-type=module -e "$1"', process.execPath, USE];
  const { stdout } = await exec('sh', limited, { env: { ...process.env, FOLDER: folder } });
  expect([stdout, filesIn(folder)]).toEqual(['3000000 6000000 EFBIG\n', []]);
});

test('100 kills in mid-write never lead to a wrong value', async () => {
  const SIZE = 2 ** 21;
  const body = `let fill = 0;
    const f = init()(() => (console.log('writing'), Buffer.alloc(${SIZE}, ++fill)), 'killed');
    for (;;) await f.refresh();`;
  const errors = [];
  const persist = initMemoize(fileStore(folder), {
    name: 'app',
    version: '1',
    storeTimeout: 30_000,
    onError: (error) => errors.push(error.code),
  });
  const f = persist(() => Buffer.alloc(SIZE), 'killed');
  await f();
  let struck = 0;
  for (let kill = 0; kill < 100; kill++) {
    const writer = startUser({ kind: 'file', folder }, body);
    await writer.nextLine();
    await sleep(kill % 20);
    await stop(writer);
    if (filesIn(folder).some((path) => /\.lock\/f{20}/.test(path))) struck++;
    const [isHit, value] = [await f.has(), await f()];
    expect([isHit, value.equals(Buffer.alloc(SIZE, value[0]))]).toEqual([true, true]);
  }
  // The kills did strike inside writes.
  expect(struck).toBeGreaterThan(0);
  expect(errors).toEqual([]);
}, 120_000);
