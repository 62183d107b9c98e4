import { deferred } from '../../../test/support/async';
import { PoolShare } from '../src/pool-share';

afterEach(() => jest.useRealTimers());

test('requests stop piling up behind one that does not end, and go on once it has', async () => {
  jest.useFakeTimers();
  const [share, stuck, second] = [new PoolShare(1), deferred(), jest.fn(async () => 2)];
  const results = [share.run(() => stuck.promise), share.run(second)];
  jest.advanceTimersByTime(31_000);
  await expect(share.run(async () => 3)).rejects.toThrow('answered none');
  expect(second).not.toHaveBeenCalled();
  stuck.resolve(1);
  expect([...(await Promise.all(results)), await share.run(async () => 4)]).toEqual([1, 2, 4]);
});
