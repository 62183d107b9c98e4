import { initMemoize } from '@memokit/persistent';
import { keyvStore } from '@memokit/stores';
import { storeSuite } from './support/store-suite';
import { driver } from './support/stores';

const { Keyv } = driver('keyv');

describe('as a store', () => storeSuite(() => ({ kind: 'keyv' }), { buffers: true, isShared: false }));

test("a failing adapter's error is heard, though Keyv resolves", async () => {
  const down = () => Promise.reject(new Error('down'));
  const errors = [];
  const keyv = new Keyv({ store: { get() {}, set: down, delete: down, clear() {} } });
  const f = initMemoize(keyvStore(keyv), { onError: (error) => errors.push(error.message) })(() => 1, 'failing');
  expect([await f(), errors]).toEqual([1, ['down']]);
  await expect(f.delete()).rejects.toThrow('down');
  await expect(f.clear()).rejects.toThrow('needs a store that can list');
});

test('the longest key fits the 255 characters of its narrowest adapter', async () => {
  const [map, name] = [new Map(), 'N'.repeat(500)];
  const f = initMemoize(keyvStore(new Keyv(map)), { name, version: name, readLegacy: true })(() => 1, name, {
    version: name,
  });
  await f.refresh();
  expect([...map.keys()].map((key) => key.length + 'index/'.length <= 255)).toEqual([true, true]);
});
