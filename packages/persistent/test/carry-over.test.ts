import { createHash } from 'node:crypto';
import { initMemoize } from '@memokit/persistent';
import { chunksOf } from '../../../test/support/streams';
import { mapStore } from './setting';

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate'] }));
afterEach(() => jest.useRealTimers());

test('a stream past its maxAge is not joined, even if its run has carried an expired entry over', async () => {
  const key = `persistent-memoize/app/1/rows/latest/${createHash('sha1').update('[]').digest('hex')}`;
  const head = JSON.stringify({ createdAt: new Date(Date.now() - 500), type: 'json' });
  const store = mapStore(new Map([[key, Buffer.from(`${head}\n\n["old"]`)]]));
  const persist = initMemoize(store, { name: 'app', version: '1', readLegacy: true, maxAge: 100, staleIfError: 5000 });
  let runs = 0;
  const rows = persist(async function* () {
    yield ++runs;
  }, 'rows');

  const unread = await rows();
  expect(store.set).toHaveBeenCalledTimes(1);
  jest.advanceTimersByTime(100);
  expect([await chunksOf(await rows()), await chunksOf(unread)]).toEqual([[2], [1]]);
});
