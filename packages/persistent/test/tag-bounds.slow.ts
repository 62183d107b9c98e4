import { withCollector } from '../../../test/support/processes';

const LOGS = 16;
const LONGEST_LOG = 32_768;

test('after a million distinct tags, heap and store are as after 100,000', async () => {
  const printed = await withCollector(`
    import { createGroup } from 'memokit/group';
    import { initMemoize, memoryStore } from 'memokit/persistent';
    const store = memoryStore();
    let tags = 0;
    const newTags = (length) => Array.from({ length }, () => 'tag ' + tags++);
    const shops = [undefined, createGroup()].map((group) => {
      const persist = initMemoize(store, { name: 'app', version: '1', group, onError: (error) => console.log(error) });
      return { persist, page: persist(() => 1, group ? 'member' : 'tagged', { maxAge: 60_000, tags: () => newTags(100) }) };
    });
    let skipped = 0;
    const now = Date.now;
    Date.now = () => now() + skipped;

    // Half of the tags belong to entries that expire, and the other half are only invalidated.
    async function measureAt(count) {
      let stored = 0;
      while (tags < count) {
        for (const { persist, page } of shops) {
          const ids = Array.from({ length: 25 }, (_, i) => tags + i);
          await Promise.all(ids.map((id) => page(id)));
          await Promise.all(newTags(2500).map((tag) => persist.invalidateTag(tag)));
          stored += await page.has(ids[0]);
          skipped += 120_000;
          await page.prune();
        }
      }
      const sizes = [];
      for await (const { size } of store.list('memokit/', true)) sizes.push(size);
      const heap = (await collect()) + process.memoryUsage().arrayBuffers;
      return { stored, heap, keys: sizes.length, largest: Math.max(...sizes) };
    }
    console.log(JSON.stringify([await measureAt(100_000), await measureAt(1_000_000)]));`);
  const [early, late] = JSON.parse(printed);
  expect([early.stored, late.stored]).toEqual([20, 180]);
  for (const { keys, largest } of [early, late]) {
    // Besides the logs, there is the record of the group.
    expect(keys).toBeLessThanOrEqual(LOGS + 1);
    expect(largest).toBeLessThanOrEqual(LONGEST_LOG);
  }
  // Ten bytes for each further tag would be 9 MB. What the process knows of the logs rises and falls by less than that.
  expect(late.heap - early.heap).toBeLessThan(6e6);
}, 180_000);
