import { Readable } from 'node:stream';
import { driveStore } from '@memokit/stores';
import { chunksOf } from '../../../test/support/streams';
import { startCloud } from './support/servers';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { openStore } from '../../../test/support/stores/stores';

let cloud;
const specOf = (folderId = 'folder') => ({ kind: 'drive', port: cloud.port, folderId });
beforeAll(async () => (cloud = await startCloud('drive')));

describe('as a store', () => storeSuite(specOf));

async function openFolder(folderId) {
  const { store, client } = await openStore(specOf(folderId));
  const contents = async () => (await client.files.list({ q: `'${folderId}' in parents` })).data.files;
  const read = (key) => store.get(key).then(async (body) => body && (await chunksOf(body)).join(''));
  return { store, files: client.files, contents, read };
}

test('the newest of duplicates wins, a trashed file is ignored, and a write or a delete takes them all', async () => {
  const { store, files, contents, read } = await openFolder('duplicates');
  await store.set('key', Buffer.from('first'));
  const [{ name }] = await contents();
  expect(name).toMatch(/^memokit-[0-9a-f]{64}$/);
  const add = (body, year, trashed = false) => {
    const requestBody = { name, parents: ['duplicates'], modifiedTime: `${year}-01-01T00:00:00Z`, trashed };
    return files.create({ requestBody, media: { mimeType: 'text/plain', body } }, { rootUrl: `${cloud.url}/` });
  };
  for (const year of [2001, 2002, 2003]) await add('older', year);
  await store.set('key', Buffer.from('second'));
  expect([await read('key'), (await contents()).length]).toEqual(['second', 1]);
  for (const args of [
    ['older', 2001],
    ['older', 2002],
    ['newest', 2998],
    ['trashed', 2999, true],
  ])
    await add(...args);
  expect(await read('key')).toBe('newest');
  await store.delete('key');
  expect([await read('key'), (await contents()).length]).toEqual([undefined, 1]);
});

test("a failed stream leaves no file, and a user's own files are neither listed nor swept", async () => {
  const { store, files, contents } = await openFolder('mixed');
  await files.create({ requestBody: { name: 'notes', description: 'prefix/notes', parents: ['mixed'] } });
  const failing = new Readable({ read: () => failing.destroy(new Error('halfway')) });
  await expect(store.setStream('prefix/key', failing)).rejects.toThrow();
  expect((await contents()).map(({ name }) => name)).toEqual(['notes']);
  await store.sweep('prefix/', true);
  expect([await chunksOf(store.list('prefix/')), (await contents()).length]).toEqual([[], 1]);
});

describe('while the search lags', () => {
  /** From now on, a search finds the files as they are at this moment. */
  async function freezeSearch({ files, contents }) {
    const frozen = await contents();
    jest.spyOn(files, 'list').mockImplementation(async ({ q }) => ({
      data: { files: frozen.filter(({ name }) => !q.includes('name =') || q.includes(`'${name}'`)) },
    }));
  }

  test('a new entry is read, replaced, listed and deleted', async () => {
    const folder = await openFolder('lagging');
    const { store, files, contents, read } = folder;
    await freezeSearch(folder);
    for (const value of ['first', 'second']) await store.set('a/key', Buffer.from(value));
    expect([await read('a/key'), await chunksOf(store.list('a/'))]).toEqual(['second', [{ key: 'a/key', size: 6 }]]);
    await store.delete('a/key');
    files.list.mockRestore();
    expect(await contents()).toEqual([]);
  });

  test('a new entry that another process has trashed is not served', async () => {
    const folder = await openFolder('trashed elsewhere');
    await freezeSearch(folder);
    const create = jest.spyOn(folder.files, 'create');
    await folder.store.set('key', Buffer.from('value'));
    const { data } = await create.mock.results[0].value;
    await folder.files.update({ fileId: data.id, requestBody: { trashed: true } });
    expect(await folder.read('key')).toBeUndefined();
  });

  test('an entry that delete could only trash is not served', async () => {
    const folder = await openFolder('trashed here');
    await folder.store.set('key', Buffer.from('value'));
    await freezeSearch(folder);
    jest.spyOn(folder.files, 'delete').mockRejectedValue({ code: 403, message: 'Insufficient permissions' });
    await folder.store.delete('key');
    expect(await folder.read('key')).toBeUndefined();
  });
});

test('no text reaches a query unescaped', async () => {
  const { store, files } = await openFolder("it's\\");
  const list = jest.spyOn(files, 'list');
  await store.get("' or name != '");
  expect(list.mock.calls[0][0].q).toMatch(/^'it\\'s\\\\' in parents and trashed = false and name = 'memokit-\w+'$/);
});

test('a 403 for throttling is retried, and any other is an error', async () => {
  const { read } = await openFolder('throttled');
  await cloud.refuse(403, { error: { code: 403, message: 'User rate limit exceeded.' } });
  expect(await read('key')).toBeUndefined();
  await cloud.refuse(403, { error: { code: 403, message: 'Insufficient permissions' } });
  await expect(read('key')).rejects.toThrow('Insufficient permissions');
});

test('names what is missing', () => {
  expect(() => driveStore({ folderId: 'f' })).toThrow(/^drive takes a Drive v3 client/);
});
