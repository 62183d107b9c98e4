// Sharing the pending run of a member in memory that has read a stale persisted value.
import { memoizeAsync } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { initMemoize, memoryStore } from '@memokit/persistent';
import { deferred, until } from '../../../test/support/async';

afterEach(() => jest.restoreAllMocks());

test.each([
  ['staleWhileRevalidate', () => new Promise(() => {})],
  ['staleIfError', () => Promise.reject(new Error('down'))],
])('a run is shared for as long as %s may serve the value that it has read', async (option, laterLoad) => {
  const start = Date.now();
  const now = jest.spyOn(Date, 'now').mockReturnValue(start);
  const [group, gate] = [createGroup(), deferred()];
  const persist = initMemoize(memoryStore(), { name: 'shop', version: '1', group, onError() {} });
  const load = jest.fn(laterLoad).mockResolvedValueOnce('old');
  const leaf = persist(() => load(), 'leaf', { maxAge: 10, [option]: 100 });
  let served;
  const render = jest.fn(async () => ((served = await leaf()), gate.promise));
  const page = memoizeAsync(render, { group });
  const runsAt = (time) => (now.mockReturnValue(start + time), page().catch(() => {}), render.mock.calls.length);
  await leaf();
  await until(() => leaf.has());
  runsAt(20);
  await until(() => served === 'old');
  expect([21, 109, 110].map(runsAt)).toEqual([1, 1, 2]);
});
