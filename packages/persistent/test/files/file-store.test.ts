import fs, { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileStore, initMemoize } from '@memokit/persistent';
import { until } from '../../../../test/support/async';
import { stop, temporaryFolder } from '../../../../test/support/processes';
import { bytesOf, digestOf } from '../../../../test/support/streams';
import { lockSuite } from '../../../../test/support/stores/lock-suite';
import { storeSuite } from '../../../../test/support/stores/store-suite';
import { startUser } from '../../../../test/support/stores/stores';

const spec = { kind: 'file', folder: temporaryFolder() };
describe('as a store', () => storeSuite(() => spec, { hasLogs: true }));
describe('as a lock', () => lockSuite(() => spec));

let folder, errors, persist;
beforeEach(() => {
  [folder, errors] = [join(temporaryFolder(), 'cache'), []];
  const onError = (error) => errors.push(error.code);
  persist = initMemoize(fileStore(folder), { name: 'app', version: '1', storeTimeout: 30_000, onError });
});
afterEach(() => jest.restoreAllMocks());
const filesIn = (root) => readdirSync(root, { recursive: true }).filter((path) => statSync(join(root, path)).isFile());

test('files are private, and their paths are legal and apart on any disk', async () => {
  const names = ['../../x', 'Aa', 'aA', 'NUL', 'nul.txt', 'a:b\\c*', 'dot.', ' ', 'é', 'e\u0301'];
  for (const name of names) await persist(() => 1, name, { version: name })();
  const paths = readdirSync(dirname(folder), { recursive: true });
  expect(paths.filter((path) => !path.startsWith('cache'))).toEqual([]);
  expect(paths.filter((path) => /[^a-z0-9/._%!~-]|\.(\/|$)|\/nul[./]/.test(path))).toEqual([]);
  expect(filesIn(folder)).toHaveLength(names.length);
  expect(new Set(paths.map((path) => statSync(join(folder, '..', path)).mode & 0o777))).toEqual(
    new Set([0o700, 0o600]),
  );
  await expect(fileStore(folder).set('../outside', Buffer.alloc(1))).rejects.toThrow(/stay inside its folder/);
});

test('a folder that is removed is made again', async () => {
  const f = persist(() => 1, 'removed');
  await f();
  rmSync(folder, { recursive: true });
  expect([await f(), await f.has(), errors]).toEqual([1, true, []]);
});

test.each(['clear', 'prune'])(
  '%s removes what a killed writer left, and nothing that is not its own',
  async (control) => {
    const writer = startUser(
      { kind: 'file', folder },
      `const source = new (require('node:stream').PassThrough)();
    source.write(Buffer.alloc(2 ** 17));
    (await init({ lockLease: 1 })(() => source, '${control}')()).resume();
    console.log('writing'); await go();`,
    );
    await writer.nextLine();
    const own = join(folder, 'memokit/app/1', control, 'latest');
    await until(() => readdirSync(own).some((name) => name.endsWith('.tmp')));
    await stop(writer);
    expect(readdirSync(own).sort()).toEqual([expect.stringMatching(/\.tmp$/), expect.stringMatching(/\.lock$/)]);
    for (const name of ['notes.tmp', 'notes.txt']) writeFileSync(join(own, name), '');
    mkdirSync(join(own, 'f'.repeat(40)));
    await persist(() => 1, control)[control]();
    expect(readdirSync(own).sort()).toEqual(['f'.repeat(40), 'notes.tmp', 'notes.txt']);
  },
);

test('prune spares a write that is under way', async () => {
  const f = persist(() => bytesOf(2 ** 24), 'busy');
  const chunks = (await f())[Symbol.asyncIterator]();
  await chunks.next();
  await until(() => filesIn(folder).some((path) => path.endsWith('.tmp')));
  await f.prune();
  await digestOf(chunks);
  expect([await f.has(), errors]).toEqual([true, []]);
});

test.each([
  [3, true, []],
  [Infinity, false, ['EPERM']],
])('a rename that gives EPERM %d times is retried within bounds', async (times, isStored, heard) => {
  const { rename } = fs;
  jest.spyOn(fs, 'rename').mockImplementation((from, to, done) => {
    if (!to.includes('.lock') && times-- > 0) done(Object.assign(new Error('in use'), { code: 'EPERM' }));
    else rename(from, to, done);
  });
  const f = persist(() => 1, `renamed ${times}`);
  expect([await f(), await f.has(), errors, filesIn(folder).length]).toEqual([1, isStored, heard, Number(isStored)]);
});
