import { describeInTabs, inNewTab, openTab, openWorker } from './tabs';

describeInTabs('tabs and workers', () => {
  test('300 keys that two tabs and a worker ask for at once are computed once each', async () => {
    const tabs = [await openTab(), await openTab()];
    async function ask(who) {
      const computed = [];
      const f = init({ lockLease: 600_000 })((n) => (computed.push(n), sleep(20).then(() => `${n} by ${who}`)), 'f');
      return { results: await Promise.all(Array.from({ length: 300 }, (_, n) => f(n))), computed, errors };
    }
    const askers = [...tabs, await openWorker(tabs[0])];
    const seen = await Promise.all(askers.map((asker, who) => asker.evaluate(ask, who)));
    expect(seen.flatMap(({ computed }) => computed).sort((a, b) => a - b)).toEqual([...Array(300).keys()]);
    expect(seen.map(({ results, errors }) => [results, errors])).toEqual(Array(3).fill([seen[0].results, []]));
  });

  /** A tab that is inside the function. `finish(value)` lets it return, and `call` is its caller's promise. */
  const tabInMidRun = async (options = {}) => beginRun(await openTab(), options);

  async function beginRun(page, options) {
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

  /** No test lasts as long, so none passes by waiting for it. */
  const LONG_LEASE = { lockLease: 600_000 };

  /** Makes a call, and returns once that has been refused the lock twice. `call` is its promise. */
  async function beginWaiting(options) {
    const store = kit.indexedDbStore();
    const asked = callsOf(store.locks, 'acquire');
    let hasRun = false;
    globalThis.call = init(options, store)(() => ((hasRun = true), 'ours'), 'f', { tags: () => ['tag'] })();
    while (!hasRun && asked.filter(([key]) => key.includes('/f/')).length < 3) await sleep(5);
    return hasRun ? 'ran' : 'waiting';
  }
  const outcomeIn = (page) => page.evaluate(async () => [await globalThis.call, errors]);

  test('a run that outlasts its lease keeps its lock', async () => {
    const [holder, waiter] = [await tabInMidRun({ lockLease: 1000 }), await openTab()];
    // The waiter's clock stands at the end of the first lease, so a renewal that comes late does not fail the test.
    await waiter.evaluate(async () => {
      const [{ until }] = await rowsOf('locks');
      while ((await rowsOf('locks'))[0].until <= until) await sleep(20);
      Date.now = () => until;
    });
    expect(await waiter.evaluate(beginWaiting, LONG_LEASE)).toBe('waiting');
    expect([await finish(holder), await outcomeIn(waiter)]).toEqual(['theirs', ['theirs', []]]);
  });

  test('a page that is reloaded in mid-run does not wait for its own lease', async () => {
    const page = await tabInMidRun(LONG_LEASE);
    await page.reload();
    await page.evaluate(beginWaiting, LONG_LEASE);
    expect(await outcomeIn(page)).toEqual(['ours', []]);
  });

  test.each([
    ['a tab that closes', (page) => page, (page) => page.close()],
    ['a worker that is terminated', openWorker, (page) => page.evaluate(() => globalThis.worker.terminate())],
  ])('%s in mid-run holds the others up no longer', async (_, holderIn, end) => {
    const [page, waiter] = [await openTab(), await openTab()];
    await beginRun(await holderIn(page), LONG_LEASE);
    expect(await waiter.evaluate(beginWaiting, LONG_LEASE)).toBe('waiting');
    await end(page);
    expect(await outcomeIn(waiter)).toEqual(['ours', []]);
  });

  test('a tab keeps its lock when another of its runs ends, and holds no Web Lock after the last', async () => {
    const [holder, waiter] = [await tabInMidRun(LONG_LEASE), await openTab()];
    await holder.evaluate(() => init()(() => 1, 'other')());
    expect(await waiter.evaluate(beginWaiting, LONG_LEASE)).toBe('waiting');
    expect([await finish(holder), await outcomeIn(waiter)]).toEqual(['theirs', ['theirs', []]]);
    await holder.evaluate(async () => {
      while ((await navigator.locks.query()).held.length > 0) await sleep(5);
    });
  });

  test.each([
    ['missing', () => void delete Navigator.prototype.locks],
    ['denied', () => void (navigator.locks.request = () => Promise.reject(new DOMException('', 'SecurityError')))],
  ])('where Web Locks are %s, a closed tab holds the others up until its lease ends', async (_, disable) => {
    const [holder, waiter] = [await openTab(), await openTab()];
    await holder.evaluate(disable);
    await (await beginRun(holder, LONG_LEASE)).close();
    expect(await waiter.evaluate(beginWaiting, LONG_LEASE)).toBe('waiting');
    await waiter.evaluate(() => advance(600_000));
    expect(await outcomeIn(waiter)).toEqual(['ours', []]);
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
