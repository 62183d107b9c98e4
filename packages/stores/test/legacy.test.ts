import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { fileStore, initMemoize } from '@memokit/persistent';
import { temporaryFolder } from '../../../test/support/processes';
import { driver } from '../../../test/support/stores/stores';

const initLegacy = driver('persistent-memoize').default;
const anew = () => 'computed';
const blobsIn = driver('fs-blob-store');

describe.each([
  ['fileStore', fileStore],
  ['fs-blob-store', blobsIn],
])('entries that persistent-memoize wrote, read through %s', (kind, storeIn) => {
  let folder;
  beforeEach(() => (folder = temporaryFolder()));
  const write = (value, args = [], version = '1.0.0') =>
    initLegacy(blobsIn(folder), { name: '@my/App', version })(() => value, 'getIt')(...args);
  const make = (options?) =>
    initMemoize(storeIn(folder), { name: '@my/App', version: '1.0.0', readLegacy: true, ...options })(anew, 'getIt');

  test.each([
    ['JSON', { text: 'a\n\nb', list: [1, null] }, '1.0.0'],
    ['a Buffer', Buffer.alloc(200_000, '\x89\n\n', 'latin1'), '1.0.0'],
    ['a null version', 5, null],
  ])('%s is carried over, and left in place', async (_, value, version) => {
    await write(value, [{ b: 1, a: 2 }], version);
    expect(await make({ version })({ a: 2, b: 1 })).toEqual(value);
    expect(await make({ version, readLegacy: false })({ a: 2, b: 1 })).toEqual(value);
    expect(readdirSync(join(folder, 'persistent-memoize/@my/App', version ?? '', 'getIt/latest'))).toEqual([
      '1baad0237264a5028c07e1c456f113380c521efe',
    ]);
  });

  test('a stream is computed anew', async () => {
    await write(Readable.from([Buffer.from('streamed')]));
    expect(await make()()).toBe('computed');
  });

  test('so is one that is too old, not asked for, or under a key that stood for other arguments too', async () => {
    for (const args of [[1], [2], [{}], [null]]) await write('old', args);
    const calls = [make({ maxAge: 0.001 })(1), make({ readLegacy: false })(2), make()(new Map()), make()(undefined)];
    expect(await Promise.all(calls)).toEqual(Array(4).fill('computed'));
  });

  test.each(kind === 'fileStore' ? ['delete', 'clear'] : ['delete'])('none comes back after %s', async (control) => {
    await write('old');
    const f = make();
    expect([await f(), await f[control]().then(() => f())]).toEqual(['old', 'computed']);
  });
});
