import { clearBetweenTests, shared } from '@memokit/core';
import { openMemoryStore } from './memory-store';
import { atPlace } from './places';
import type { Store } from './store';

/**
 * What stands in for the default folder once `memokit/testing` is imported. Like that folder, it is the same for
 * every `initMemoize` and every copy of memokit.
 */
export function testStore(): Store | undefined {
  if (!(Symbol.for('memokit.testing') in globalThis)) return;
  const opened = shared('testStore.1', openMemoryStore);
  clearBetweenTests(opened);
  return atPlace('test store', opened.store);
}
