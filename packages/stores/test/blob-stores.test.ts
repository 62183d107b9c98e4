import { initMemoize } from '@memokit/persistent';
import { temporaryFolder } from '../../../test/support/processes';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { driver, openStore } from '../../../test/support/stores/stores';

describe.each([
  ['abstract-blob-store', { lists: false, isShared: false }],
  ['fs-blob-store', { lists: false }],
  ['content-addressable-blob-store', {}],
])('%s', (kind, differences) => {
  const spec = { kind, folder: temporaryFolder() };
  storeSuite(() => spec, { isBlobStore: true, ...differences });
});

test('one that chooses its own keys says so if it has no index', async () => {
  const { store } = await openStore({ kind: 'content-addressable-blob-store', folder: temporaryFolder() });
  const errors = [];
  const f = initMemoize(store, { onError: (error) => errors.push(error.message) })(() => 1, 'unindexed');
  expect([await f(), errors]).toEqual([1, [expect.stringMatching(/chooses its own keys.* index/)]]);
});

test('a blob is stored when the callback says so, not at finish', async () => {
  const blobs = driver('abstract-blob-store')();
  const create = blobs.createWriteStream.bind(blobs);
  blobs.createWriteStream = (blob, done) => create(blob, () => setTimeout(done, 20, new Error('refused')));
  const errors = [];
  const f = initMemoize(blobs, { onError: (error) => errors.push(error.message) })(() => 1, 'refused');
  expect([await f(), errors, await f.has()]).toEqual([1, ['refused'], false]);
});
