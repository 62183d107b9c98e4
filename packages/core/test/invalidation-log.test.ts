import { InvalidationLog, isInvalidated } from '@memokit/core';
import { survivors, tracked } from '../../../test/support/memory';

test('an invalidation covers only the computations that began before it, and only its subjects', () => {
  const log = new InvalidationLog();
  const early = log.begin();
  log.record((key) => key === 'a');
  const late = log.begin();
  log.record((key) => key === 'b');
  expect([...'abc'].map((key) => isInvalidated(early, key))).toEqual([true, true, false]);
  expect([...'abc'].map((key) => isInvalidated(late, key))).toEqual([false, true, false]);
});

test('recordAll covers everything that is under way, and nothing later', () => {
  const log = new InvalidationLog();
  const early = log.begin();
  log.record(() => false);
  log.recordAll();
  expect([isInvalidated(early, 'any'), isInvalidated(log.begin(), 'any')]).toEqual([true, false]);
});

test('an invalidation is kept only while an older computation can ask about it', async () => {
  const log = new InvalidationLog();
  const refs = [];
  let since = log.begin();
  log.record(tracked(refs, () => true));
  expect([await survivors(refs), isInvalidated(since, 'any')]).toEqual([1, true]);
  since = log.begin();
  expect([await survivors(refs), isInvalidated(since, 'any')]).toEqual([0, false]);
});
