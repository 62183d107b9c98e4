import { closeStores, openStore } from '../../../test/support/stores/stores';
import { sampleOf } from './support/server-clients';
import { startCloud } from './support/servers';

afterAll(closeStores);

test.each([
  ['s3', 0],
  ['drive', 1],
])('the calls on %s take as many requests as the docs say', async (kind, column) => {
  const { port, url } = await startCloud(kind);
  const { init, client } = await openStore({ kind, port, folderId: 'folder' });
  await client.createBucket?.({ Bucket: 'cache' });
  const requests = async () => Number(await (await fetch(`${url}/requests`)).text());
  const [plain, tagged] = [init()((n) => n, 'plain'), init()((n) => n, 'tagged', { tags: (n) => [`${n}`] })];
  const calls = {
    'a miss': () => plain(1),
    'a hit': () => plain(1),
    "an application's first miss with a tag": () => tagged(1),
    'a miss with one new tag': () => tagged(2),
    'a hit with one tag': () => tagged(2),
    'an invalidation': () => tagged.invalidateTag('2'),
  };
  const [counted, documented] = [{}, {}];
  for (const [row, call] of Object.entries(calls)) {
    const before = await requests();
    await call();
    counted[row] = (await requests()) - before;
    documented[row] = Number(sampleOf('stores/README.md', new RegExp(`\\| ${row} +\\|(.*)`)).split('|')[column]);
  }
  expect(counted).toEqual(documented);
});
