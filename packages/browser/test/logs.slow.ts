import { describeInTabs, inNewTab, openTab } from './tabs';

describeInTabs('the logs of indexedDbStore', () => {
  test('are appended to, read from an offset, replaced, listed and removed', async () => {
    const seen = await inNewTab(async () => {
      const store = kit.indexedDbStore();
      const { logs } = store;
      const bytes = Uint8Array.from({ length: 20 }, (_, i) => i);
      const read = async (...places) =>
        (await logs.read(places)).map(({ length, head, rest }) => [length, head.length, head[0], rest.join()]);
      const lengths = [
        await logs.append('a/b/log', bytes.subarray(0, 8)),
        await logs.append('a/b/log', bytes.subarray(8)),
      ];
      const parts = await read({ key: 'a/b/log', from: 18 }, { key: 'none', from: 0 }, { key: 'a/b/log', from: 99 });
      await store.set('a/b/log', Uint8Array.of(7));
      lengths.push(await logs.append('a/b/log', Uint8Array.of(8)));
      const listed = [await Array.fromAsync(store.list('a/')), await Array.fromAsync(store.list('a/', true))];
      await logs.remove('a/b/log');
      return { lengths, parts, listed, removed: await read({ key: 'a/b/log', from: 0 }) };
    });
    const missing = [0, 0, undefined, ''];
    expect(seen).toEqual({
      lengths: [8, 20, 2],
      parts: [[20, 16, 0, '18,19'], missing, [20, 16, 0, '']],
      listed: [[], [{ key: 'a/b/log', size: 2 }]],
      removed: [missing],
    });
  });

  test('keep every append of two tabs, also of those that share a transaction', async () => {
    const tabs = [await openTab(), await openTab()];
    async function append(first) {
      const { logs } = kit.indexedDbStore();
      await Promise.all(Array.from({ length: 100 }, (_, i) => logs.append('log', Uint8Array.of(first + i))));
    }
    await Promise.all(tabs.map((tab, i) => tab.evaluate(append, 100 * i)));
    const log = await tabs[0].evaluate(async () => [...(await kit.indexedDbStore().get('log'))]);
    expect(log.sort((a, b) => a - b)).toEqual([...Array(200).keys()]);
  });

  test.each([
    ['is stored if another tab invalidates other tags', [], true],
    ['is not stored if its own tag is among them', ['page'], false],
  ])('a first run %s', async (_, own, isStored) => {
    const runner = await openTab();
    await runner.evaluate(
      () =>
        new Promise((began) => {
          const run = () => new Promise((resolve) => began(void (globalThis.finish = resolve)));
          globalThis.page = init()(run, 'page', { tags: () => ['page'] });
          globalThis.call = page();
        }),
    );
    const tags = [...own, ...Array.from({ length: 200 }, (_, i) => `cart:${i}`)];
    await inNewTab((tags) => Promise.all(tags.map((tag) => init().invalidateTag(tag))), tags);
    const finishRun = () => (finish(1), call.then(async () => [await page.has(), errors]));
    expect(await runner.evaluate(finishRun)).toEqual([isStored, []]);
  });
});
