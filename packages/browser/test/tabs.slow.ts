import { describeInTabs, inNewTab, openTab, openWorker } from './tabs';

describeInTabs('tabs and workers', () => {
  test('300 keys that two tabs and a worker ask for at once are computed once each', async () => {
    const tabs = [await openTab(), await openTab()];
    async function ask(who) {
      const computed = [];
      const f = init()((n) => (computed.push(n), sleep(20).then(() => `${n} by ${who}`)), 'f');
      return { results: await Promise.all(Array.from({ length: 300 }, (_, n) => f(n))), computed, errors };
    }
    const askers = [...tabs, await openWorker(tabs[0])];
    const seen = await Promise.all(askers.map((asker, who) => asker.evaluate(ask, who)));
    expect(seen.flatMap(({ computed }) => computed).sort((a, b) => a - b)).toEqual([...Array(300).keys()]);
    expect(seen.map(({ results, errors }) => [results, errors])).toEqual(Array(3).fill([seen[0].results, []]));
  });

  /** A tab that is inside the function. `finish(value)` lets it return, and `call` is its caller's promise. */
  async function tabInMidRun(options = {}) {
    const page = await openTab();
    await page.evaluate(
      (options) =>
        new Promise((began) => {
          const run = () => new Promise((resolve) => began(void (globalThis.finish = resolve)));
          globalThis.call = init(options)(run, 'f', { tags: () => ['tag'] })();
        }),
      options,
    );
    return page;
  }
  const finish = (page) => page.evaluate(() => (globalThis.finish('theirs'), globalThis.call));

  test('a run that outlasts its lease keeps its lock', async () => {
    const [holder, waiter] = [await tabInMidRun({ lockLease: 1000 }), await openTab()];
    const waiting = waiter.evaluate(() => init()(() => 'ours', 'f', { tags: () => ['tag'] })());
    await waiter.evaluate(() => sleep(2500));
    expect([await finish(holder), await waiting]).toEqual(['theirs', 'theirs']);
  });

  test('a tab that closes in mid-run holds the others up until its lease ends, and no longer', async () => {
    await (await tabInMidRun({ lockLease: 600_000 })).close();
    const seen = await inNewTab(async () => {
      const call = init()(() => 'ours', 'f', { tags: () => ['tag'] })();
      const withinLease = await Promise.race([call, sleep(300).then(() => 'waiting')]);
      advance(600_000);
      return [withinLease, await call, errors];
    });
    expect(seen).toEqual(['waiting', 'ours', []]);
  });

  describe.each([['delete'], ['clear'], ['invalidateTag', 'tag']])('%s', (...control) => {
    const invalidate = ([name, ...args]) => init()(miss, 'f', { tags: () => ['tag'] })[name](...args);

    test('reaches the other tab', async () => {
      const page = await openTab();
      const before = await page.evaluate(async () => {
        let runs = 0;
        globalThis.f = init()(() => ++runs, 'f', { tags: () => ['tag'] });
        return [await f(), await f()];
      });
      await inNewTab(invalidate, control);
      expect([before, await page.evaluate(async () => [await f(), await f(), errors])]).toEqual([
        [1, 1],
        [2, 2, []],
      ]);
    });

    test("keeps the other tab's run from being served later", async () => {
      const [holder, other] = [await tabInMidRun(), await openTab()];
      await other.evaluate(invalidate, control);
      expect(await finish(holder)).toBe('theirs');
      expect(await other.evaluate(() => init()(() => 'new', 'f', { tags: () => ['tag'] })())).toBe('new');
    });
  });
});
