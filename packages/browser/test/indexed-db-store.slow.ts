import { clearSiteData, describeInTabs, inNewTab, openTab, setQuota } from './tabs';

describeInTabs('indexedDbStore', () => {
  test('sets, gets, lists and deletes, and reads many keys in one transaction', async () => {
    const seen = await inNewTab(async () => {
      const store = kit.indexedDbStore();
      for (const key of ['a/1', 'a/2', 'a/deep/3', 'ab/4']) await store.set(key, Uint8Array.of(key.at(-1)));
      await store.set('a/1', Uint8Array.of(7, 8));
      await store.delete('a/2');
      await store.delete('none');
      const other = await kit.indexedDbStore('other').get('a/1');
      const transactions = callsOf(IDBDatabase.prototype, 'transaction');
      const many = (await store.getMany(['ab/4', 'a/2', 'a/1'])).map((bytes) => bytes?.join());
      return { many, other, transactions: transactions.length, listed: await Array.fromAsync(store.list('a/')) };
    });
    expect(seen).toEqual({
      many: ['4', undefined, '7,8'],
      other: undefined,
      transactions: 1,
      listed: [{ key: 'a/1', size: 2 }],
    });
  });

  test('stores of one name share one connection', async () => {
    const opened = await inNewTab(async () => {
      const opened = callsOf(indexedDB, 'open');
      for (const name of ['a', 'b', 'a', 'a', 'b']) await kit.indexedDbStore(name).get('key');
      return opened.map(([name]) => name);
    });
    expect(opened).toEqual(['a', 'b']);
  });

  test('a miss takes at most five transactions, and misses of one moment share theirs', async () => {
    const [alone, together, ...rest] = await inNewTab(async () => {
      const f = init({ lockLease: 600_000 })((n) => n, 'f');
      const transactions = callsOf(IDBDatabase.prototype, 'transaction');
      await f(-1);
      while ((await navigator.locks.query()).held.length > 0) await sleep(5);
      const alone = transactions.splice(0).length;
      await Promise.all(Array.from({ length: 30 }, (_, n) => f(n)));
      return [alone, transactions.length, (await rowsOf('entries')).length, errors];
    });
    expect(rest).toEqual([31, []]);
    expect(alone).toBeLessThanOrEqual(5);
    expect(together).toBeLessThan(30);
  });

  test('writes of one moment keep their order, and the bound', async () => {
    const seen = await inNewTab(async () => {
      const store = kit.indexedDbStore(undefined, { maxTotalBytes: 1000 });
      await Promise.all(Array.from({ length: 100 }, (_, n) => store.set(`key ${n}`, noise(100))));
      const bytes = await storedBytes();
      await Promise.all([
        store.set('a', noise(1)),
        store.delete('a'),
        store.set('a', noise(2)),
        store.set('a', noise(3)),
      ]);
      return [bytes > 0 && bytes <= 1000, (await store.get('a')).length];
    });
    expect(seen).toEqual([true, 3]);
  });

  test('keeps only the bytes of a view, as they were when it was given', async () => {
    const seen = await inNewTab(async () => {
      const [store, whole] = [kit.indexedDbStore(), new Uint8Array(1000).fill(1)];
      const written = store.set('key', whole.subarray(10, 12));
      whole.fill(2);
      await written;
      return [(await store.get('key')).join(), await storedBytes()];
    });
    expect(seen).toEqual(['1,1', 2]);
  });

  test('hides expired entries, and later writes remove them and the abandoned locks', async () => {
    const seen = await inNewTab(async () => {
      const store = kit.indexedDbStore();
      await store.set('a/brief', Uint8Array.of(1), 60_000);
      await store.locks.acquire('abandoned', { owner: 'a', term: 'a' }, 1);
      const before = (await store.get('a/brief')).length;
      advance(2 * 3_600_000);
      await store.locks.acquire('slow', { owner: 'a', term: 'a' }, 1);
      advance(60_000);
      const hidden = [await store.get('a/brief'), await Array.fromAsync(store.list('a/'))];
      await store.set('large', noise(2e6));
      return [before, hidden, await storedBytes(), (await rowsOf('locks')).map(({ key }) => key)];
    });
    expect(seen).toEqual([1, [undefined, []], 2e6, ['slow']]);
  });

  test('a lock has one owner, and keeps its term until it is removed', async () => {
    const seen = await inNewTab(async () => {
      const locks = () => kit.indexedDbStore().locks;
      const acquire = async (owner) =>
        Object.values(await locks().acquire('key', { owner, term: owner }, 60_000)).join('');
      const steps = [await acquire('a'), await acquire('b')];
      await locks().release('key', 'b');
      advance(40_000);
      steps.push(await acquire('a'));
      advance(40_000);
      steps.push(await acquire('b'));
      advance(40_000);
      const rivals = await Promise.all([...'bcde'].map(acquire));
      await locks().release('key');
      return { steps, rivals, afterRelease: await acquire('f') };
    });
    expect(seen).toMatchObject({ steps: ['aa', 'aa', 'aa', 'aa'], afterRelease: 'ff' });
    expect([...new Set(seen.rivals)]).toEqual([expect.stringMatching(/^[b-e]a$/)]);
  });

  test('setIfLocked stores only under the term, and releaseAll ends the terms directly under a prefix', async () => {
    const seen = await inNewTab(async () => {
      const store = kit.indexedDbStore();
      const keys = ['a/1', 'a/deep/2', 'ab/3'];
      for (const key of keys) await store.locks.acquire(key, { owner: 'o', term: 't' }, 60_000);
      const underOtherTerm = await store.setIfLocked('a/1', Uint8Array.of(1), 'other');
      await store.locks.releaseAll('a/');
      const taken = await Promise.all(keys.map((key) => store.setIfLocked(key, Uint8Array.of(1), 't')));
      return [underOtherTerm, taken, (await store.getMany(keys)).map(Boolean)];
    });
    expect(seen).toEqual([false, [false, true, true], [false, true, true]]);
  });

  test('refuses a wrong name or option', async () => {
    const messages = await inNewTab(() =>
      [[''], [{ maxTotalBytes: 1 }], ['a', { maxTotalBytes: -1 }], ['a', { max: 1 }]].map((args) => {
        try {
          kit.indexedDbStore(...args);
        } catch (error) {
          return error.message;
        }
      }),
    );
    const named = ['indexedDbStore takes a string', 'indexedDbStore takes a string', 'maxTotalBytes takes', 'max'];
    expect(messages).toEqual(named.map((text) => expect.stringContaining(text)));
  });

  describe('maxTotalBytes', () => {
    test('holds after every write, while two tabs write at once', async () => {
      async function fill(name) {
        const store = kit.indexedDbStore(undefined, { maxTotalBytes: 100_000 });
        const sizes = [];
        for (let i = 0; i < 100; i++) {
          await store.set(`${name}/${i % 70}`, noise(100 * i));
          if (i % 9 === 0) await store.delete(`${name}/${i - 1}`);
          sizes.push(await storedBytes());
        }
        return sizes;
      }
      const tabs = [await openTab(), await openTab()];
      const most = Math.max(...(await Promise.all(tabs.map((page, i) => page.evaluate(fill, i)))).flat());
      expect(most).toBeLessThanOrEqual(100_000);
      expect(most).toBeGreaterThan(90_000);
    });

    test('evicts the least recently used, and counts what a store without a bound has written', async () => {
      const left = await inNewTab(async () => {
        const [free, bounded] = [kit.indexedDbStore(), kit.indexedDbStore(undefined, { maxTotalBytes: 350 })];
        for (const key of ['a', 'b', 'c']) await free.set(key, noise(100)).then(() => advance(10));
        await bounded.get('a');
        await bounded.set('d', noise(100));
        return (await Array.fromAsync(free.list(''))).map(({ key }) => key);
      });
      expect(left).toEqual(['a', 'c', 'd']);
    });

    test('a result that can never fit is returned and reported, and evicts nothing', async () => {
      const seen = await inNewTab(async () => {
        const store = kit.indexedDbStore(undefined, { maxTotalBytes: 1000 });
        const f = init({}, store)(noise, 'f');
        const sizes = [(await f(10)).length, (await f(2000)).length];
        await store.set('key', noise(10));
        await store.set('key', noise(2000));
        return [sizes, await f.has(10), await f.has(2000), await store.get('key'), errors];
      });
      expect(seen).toEqual([[10, 2000], true, false, undefined, ['ERR_MEMOKIT_TOO_LARGE']]);
    });
  });

  describe('a full quota', () => {
    test('loses no call: old entries make room for new ones', async () => {
      const page = await openTab();
      await setQuota(page, 3e6);
      const seen = await page.evaluate(async () => {
        const f = init()(() => noise(100_000), 'f');
        let total = 0;
        for (let i = 0; i < 80; i++) total += (await f(i)).length;
        return [total, await f.has(0), await f.has(79), (await storedBytes()) <= 3e6];
      });
      expect(seen).toEqual([8e6, false, true, true]);
    });

    test('a result larger than the quota is returned and reported, and evicts nothing', async () => {
      const page = await openTab();
      await setQuota(page, 1e6);
      const seen = await page.evaluate(async () => {
        const f = init()(noise, 'f');
        return [(await f(10)).length, (await f(5e6)).length, await f.has(10), await f.has(5e6), errors];
      });
      expect(seen).toEqual([10, 5e6, true, false, ['QuotaExceededError']]);
    });

    test('a write larger than the quota does not fail those that share its transaction', async () => {
      const page = await openTab();
      await setQuota(page, 1e6);
      const seen = await page.evaluate(async () => {
        const [store, sizes] = [kit.indexedDbStore(), [10, 5e6, 20]];
        const outcomes = await Promise.allSettled(sizes.map((size) => store.set(`${size}`, noise(size))));
        return [outcomes.map(({ status }) => status), await storedBytes()];
      });
      expect(seen).toEqual([['fulfilled', 'rejected', 'fulfilled'], 30]);
    });

    test('with no room at all, calls, hits, delete and clear still work', async () => {
      const page = await openTab();
      const seen = await page.evaluate(async () => {
        globalThis.f = init()((n) => ({ n }), 'f');
        await Promise.all([f(1), f(2)]);
        // Chromium's own refusal cannot be had on demand once it has found room.
        IDBObjectStore.prototype.put = () => {
          throw new DOMException('', 'QuotaExceededError');
        };
        const results = [await f(3), await f.has(1), await f.delete(1), await f.has(1)];
        await f.clear();
        return [results, await storedBytes(), [...new Set(errors)]];
      });
      expect(seen).toEqual([[{ n: 3 }, true, true, false], 0, ['QuotaExceededError']]);
    });
  });

  describe('when the database is lost', () => {
    async function tabWithEntry() {
      const page = await openTab();
      await page.evaluate(async () => {
        let runs = 0;
        globalThis.f = init()(() => ++runs, 'f');
        await f();
      });
      return page;
    }
    const twoCalls = (page) => page.evaluate(async () => [await f(), await f(), errors]);
    const deleteDatabase = () => resultOf(indexedDB.deleteDatabase('memokit'));

    test('another tab can delete it, and it is made anew', async () => {
      const page = await tabWithEntry();
      await inNewTab(deleteDatabase);
      expect(await twoCalls(page)).toEqual([2, 2, []]);
    });

    test('it is made anew after the user has cleared the site data', async () => {
      const page = await tabWithEntry();
      await clearSiteData(page);
      const [first] = await twoCalls(page);
      expect([first, await page.evaluate(() => f.has())]).toEqual([2, true]);
    });

    test('no call is lost while it is deleted again and again', async () => {
      const [page, other] = [await openTab(), await openTab()];
      let isDone = false;
      const calls = page
        .evaluate(async () => {
          const f = init()((n) => sleep(5).then(() => n), 'f');
          const results = [];
          for (let n = 0; n < 100; n += 5) results.push(...(await Promise.all([0, 1, 2, 3, 4].map((i) => f(n + i)))));
          return results;
        })
        .finally(() => (isDone = true));
      while (!isDone) await other.evaluate(deleteDatabase);
      expect(await calls).toEqual([...Array(100).keys()]);
    });

    test('a connection that has closed without an event fails one request', async () => {
      const seen = await inNewTab(async () => {
        const f = init()(Math.random, 'f');
        const stored = await f();
        const { transaction } = IDBDatabase.prototype;
        IDBDatabase.prototype.transaction = function (...args) {
          IDBDatabase.prototype.transaction = transaction;
          this.close();
          return this.transaction(...args);
        };
        return [typeof (await f(1)), (await f()) === stored, errors];
      });
      expect(seen).toEqual(['number', true, ['InvalidStateError']]);
    });

    test('another tab can upgrade it; calls go on, and use the store again once that version is gone', async () => {
      const [page, other] = [await tabWithEntry(), await openTab()];
      await other.evaluate(async () => (await resultOf(indexedDB.open('memokit', 2))).close());
      expect(await page.evaluate(async () => [await f(), [...new Set(errors)]])).toEqual([2, ['VersionError']]);
      await other.evaluate(deleteDatabase);
      expect(await page.evaluate(async () => [await f.refresh(), await f.has()])).toEqual([3, true]);
    });

    test('while it is blocked, calls go on after storeTimeout', async () => {
      const seen = await inNewTab(async () => {
        await kit.indexedDbStore().get('key');
        const blocker = await resultOf(indexedDB.open('memokit'));
        await new Promise((resolve) => (indexedDB.deleteDatabase('memokit').onblocked = resolve));
        const store = kit.indexedDbStore();
        const whileBlocked = await init({ storeTimeout: 100 }, store)(() => 'computed', 'f')();
        blocker.close();
        const g = init({}, store)(Math.random, 'g');
        return [whileBlocked, (await g()) === (await g()), errors];
      });
      expect(seen).toEqual(['computed', true, ['TimeoutError']]);
    });

    test.each([
      ['there is no IndexedDB', () => void delete globalThis.indexedDB, 'There is no IndexedDB here'],
      ['the name is in other use', () => resultOf(indexedDB.open('memokit')).then(() => {}), 'It holds other data'],
    ])('if %s, calls go on and the controls reject', async (_, prepare, reason) => {
      const page = await openTab();
      await page.evaluate(prepare);
      const seen = await page.evaluate(async () => {
        const f = init()((n) => n * 2, 'f');
        return [await f(2), errors.length > 0, await f.clear().catch((error) => error.message)];
      });
      expect(seen).toEqual([4, true, expect.stringContaining(reason)]);
    });
  });
});
