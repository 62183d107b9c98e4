import { gcsStore } from '@memokit/stores';
import { chunksOf } from '../../../test/support/streams';
import { startCloud } from './support/servers';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { openStore } from '../../../test/support/stores/stores';

let cloud;
const specOf = (more?) => ({ kind: 'gcs', port: cloud.port, options: { prefix: 'my cache/' }, ...more });
beforeAll(async () => (cloud = await startCloud('gcs')));

describe('as a store', () => storeSuite(specOf));

test('an object that ends just where a range does is whole', async () => {
  const { store } = await openStore(specOf());
  const bytes = Buffer.alloc(2 ** 23, 'abc');
  await store.set('even', bytes);
  expect(Buffer.concat(await chunksOf(await store.get('even'))).equals(bytes)).toBe(true);
});

test('throttling is retried, while a refusal and a missing bucket are errors', async () => {
  const { store } = await openStore(specOf());
  await cloud.refuse(429, { error: { code: 429, message: 'Too many requests' } });
  expect(await store.get('missing')).toBeUndefined();
  await cloud.refuse(403, { error: { code: 403, message: 'No access' } });
  await expect(store.get('missing')).rejects.toThrow('No access');
  const other = await openStore(specOf({ bucket: 'other' }));
  await expect(other.store.set('key', Buffer.alloc(1))).rejects.toThrow('bucket does not exist');
});

test('200 invalidations from four clients pass, though an object takes one change a second', async () => {
  const clients = await Promise.all([0, 1, 2, 3].map(() => openStore(specOf({ options: { prefix: 'limited/' } }))));
  const tags = Array.from({ length: 200 }, (_, i) => `product:${i}`);
  const page = clients[0].init()(() => 1, 'page', { tags: () => tags });
  await page();
  expect(await page.has()).toBe(true);
  await Promise.all(tags.map((tag, i) => clients[i % 4].init().invalidateTag(tag)));
  expect([await page.has(), await chunksOf(clients[0].store.list('memokit/app/~tags/'))]).toEqual([false, []]);
});

test("refuses a bucket's name in place of the bucket", () => {
  expect(() => gcsStore('cache')).toThrow(/^gcsStore takes a bucket/);
});
