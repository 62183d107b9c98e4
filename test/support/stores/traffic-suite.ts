import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { stop } from '../processes';
import { chunksOf } from '../streams';
import { startPeer } from './peer';
import { built, closeStores, openStore } from './stores';

const GUARDS = 16;
const range = (length) => Array.from({ length }, (_, i) => i);

/** Tags and groups on a store with logs, while other processes invalidate. */
export function trafficSuite(specOf) {
  let opened, peer, name, errors;
  beforeAll(async () => {
    opened = await openStore(specOf());
    peer = startPeer(specOf());
  });
  afterAll(() => stop(peer.child).then(closeStores));
  beforeEach(() => ([name, errors] = [randomUUID(), []]));
  afterEach(() => expect(errors).toEqual([]));

  const init = (options?) => opened.init({ name, onError: (error) => errors.push(error), ...options });
  const invalidateElsewhere = (tags) =>
    peer(({ init }, name, tags) => Promise.all(tags.map((tag) => init({ name }).invalidateTag(tag))), name, tags);
  const carts = (count) => range(count).map(() => `cart:${randomUUID()}`);
  const records = async () =>
    (await chunksOf(opened.store.list(`memokit/${name}/~tags/`))).filter(({ key }) =>
      /\/\w{40}(\.writing)?$/.test(key),
    );

  test('appends from four processes are all kept, whole and in order', async () => {
    const key = `memokit/${name}/log`;
    const writers = range(4).map(() => startPeer(specOf()));
    await Promise.all(writers.map((writer) => writer(() => 'ready')));
    async function append({ store }, key, id) {
      for (let n = 0; n < 100; n++) await store.logs.append(key, Buffer.from(`${id}:${n}`.padEnd(8)));
    }
    await Promise.all(writers.map((writer, id) => writer(append, key, id).then(() => stop(writer.child))));
    const [{ rest }] = await opened.store.logs.read([{ key, from: 0 }]);
    const lines = Buffer.from(rest).toString().match(/.{8}/g);
    for (const id of range(4)) {
      expect(lines.filter((line) => line.startsWith(`${id}:`))).toEqual(range(100).map((n) => `${id}:${n}`.padEnd(8)));
    }
  });

  describe.each(['tags alone', 'a group'])('with %s', (kind) => {
    const isGroup = kind === 'a group';
    let persist;
    beforeEach(() => (persist = init(isGroup ? { group: built('group').createGroup() } : {})));
    const products = (id) => range(20).map((i) => `product:${id}:${i}`);
    const tags = (_, [id]) => products(id);

    /** A page of 20 products. Its value is the number of its run, and each run awaits `during`. */
    function pageThat(during, options?) {
      let runs = 0;
      async function page(id) {
        const run = ++runs;
        await during(id, run);
        return run;
      }
      return Object.assign(persist(page, 'page', { tags, ...options }), { runs: () => runs });
    }

    test('every first run is stored, though another process invalidates other tags during each', async () => {
      const page = pageThat(() => invalidateElsewhere(carts(20)));
      await Promise.all(range(10).map((id) => page(id)));
      await Promise.all(range(10).map((id) => page(id)));
      expect(page.runs()).toBe(10);
    });

    test('a run is stored after 5,000 invalidations of other tags', async () => {
      const page = pageThat(() => invalidateElsewhere(carts(5000)));
      expect([await page(1), await page(1)]).toEqual([1, 1]);
    });

    test('a first run is not stored if its tag is among many that are invalidated meanwhile', async () => {
      const page = pageThat((id, run) => run === 1 && invalidateElsewhere([...carts(99), products(id)[7], 'last']));
      expect([await page(1), await page(1), await page(1)]).toEqual([1, 2, 2]);
    });

    test('an invalidation is not lost when its log starts anew during the run', async () => {
      const page = pageThat(async (id, run) => {
        if (run > 1) return;
        await invalidateElsewhere(carts(400));
        // Only a log that has got a line is longer than 16 bytes.
        const logs = (await records()).filter(({ size }) => size > 16);
        for (const { key, size } of logs) await opened.store.logs.append(key, Buffer.alloc(32_768 - size));
        const before = (await records()).length;
        await invalidateElsewhere([products(id)[0]]);
        expect([logs.length, (await records()).length]).toEqual([GUARDS, before - 1]);
        await invalidateElsewhere(carts(400));
      });
      expect([await page(1), await page(1), await page(1)]).toEqual([1, 2, 2]);
      expect((await records()).filter(({ size }) => size > 32_768)).toEqual([]);
    });

    test('the memory tier loses only what an invalidation covers', async () => {
      const page = pageThat(() => {}, { memory: built('index').lruCache({ max: 100 }), memoryMaxAge: 600_000 });
      await Promise.all(range(20).map((id) => page(id)));
      const before = page.stats().memoryHits;
      for (const call of range(200)) {
        if (call % 10 === 0) await persist.invalidateTag(`cart:${call}`);
        await page(call % 20);
      }
      expect([page.stats().memoryHits - before, page.runs()]).toEqual([200, 20]);
      await persist.invalidateTag(products(3)[19]);
      expect([await page(3), await page(3)]).toEqual([21, 21]);
    });

    test('a process is not starved by another whose every run is invalidated', async () => {
      const hog = startPeer(specOf());
      function keepRunning(shared, name, isGroup) {
        const group = isGroup ? shared.require('./dist/group.cjs').createGroup() : undefined;
        const persist = shared.init({ name, group, lockLease: 600_000 });
        async function render() {
          await new Promise((finish) => ((shared.finish = finish), shared.began()));
          await persist.invalidateTag('hot');
        }
        const page = persist(render, 'page', { tags: () => ['hot'] });
        async function callForEver() {
          for (;;) await page();
        }
        return new Promise((began) => ((shared.began = began), void callForEver()));
      }
      await hog(keepRunning, name, isGroup);

      // The worst case: whenever this process asks for the lock, the other has taken it for yet another run.
      let waited = 0;
      const { store } = opened;
      async function acquire(...args) {
        const lock = await store.locks.acquire(...args);
        if (++waited > 20) await stop(hog.child);
        else await hog((shared) => new Promise((began) => ((shared.began = began), shared.finish())));
        return lock;
      }
      const { release, releaseAll } = store.locks;
      const locks = { acquire, release: release.bind(store.locks), releaseAll: releaseAll.bind(store.locks) };
      const group = isGroup ? built('group').createGroup() : undefined;
      const options = { name, version: '1', group, storeTimeout: 30_000, lockLease: 600_000 };
      const waiter = built('persistent').initMemoize({ ...store, locks }, options);
      const runsWaitedFor = await waiter(() => waited, 'page', { tags: () => ['hot'] })();
      await stop(hog.child);
      expect(runsWaitedFor).toBe(2);
    });

    test('a writer that is killed among its writes holds nobody up, and its records are replaced', async () => {
      const writer = startPeer(specOf());
      await writer(
        ({ store, require }, name) =>
          new Promise((resolve) => {
            // The first thing that a run deletes is the marker of the records that it has written.
            const stuck = { ...store, locks: undefined, delete: () => new Promise(() => resolve()) };
            const persist = require('./dist/persistent.cjs').initMemoize(stuck, { name, storeTimeout: 600_000 });
            void persist(() => 1, 'other', { tags: () => ['shared'] })();
          }),
        name,
      );
      await stop(writer.child);
      expect(await records()).toHaveLength(GUARDS + 2);
      const page = pageThat(() => {}, { tags: () => ['shared'] });
      expect([await page(), await page()]).toEqual([1, 1]);
      await invalidateElsewhere(['shared']);
      expect([await page(), await page()]).toEqual([2, 2]);
    });

    test.each(['prune', 'clear'])('%s removes the records that no entry of any version needs', async (control) => {
      const others = [
        persist(() => 1, 'other', { tags }),
        persist(() => 1, 'page', { tags, version: '2' }),
        init({ version: '2' })(() => 1, 'page', { tags }),
        init({ version: null })(() => 1, 'page', { tags, version: null }),
      ];
      await Promise.all(others.map((other, id) => other(id)));
      const needed = (await records()).length;
      const page = pageThat(() => {}, { maxAge: 600_000 });
      await Promise.all(range(10).map((id) => page(id)));
      expect((await records()).length).toBeGreaterThanOrEqual(needed + 6 * 20);
      const shortLived = pageThat(() => {}, { maxAge: 1 });
      await sleep(5);
      await shortLived[control]();
      expect(await records()).toHaveLength(needed);
      expect(await Promise.all(others.map((other, id) => other.has(id)))).toEqual([true, true, true, true]);
    });

    test('an entry whose list of dependencies is over 4 MiB is a hit', async () => {
      const long = range(50).map((i) => `${i}`.padEnd(100_000, 'x'));
      const page = pageThat(() => {}, { tags: () => long });
      expect([await page(), await page()]).toEqual([1, 1]);
      await invalidateElsewhere([long[49]]);
      expect(await page()).toBe(2);
    });
  });
}
