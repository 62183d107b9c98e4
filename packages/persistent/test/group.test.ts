import fc from 'fast-check';
import { memoizeAsync } from '@memokit/async';
import { lruCache, ttlCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { deferred, flush, manual, until } from '../../../test/support/async';
import { contentOf, lockingStore, openGroup } from './setting';
import { settle, stopClocks } from './time';

beforeEach(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));

/** Pages that show products, as one process has them. */
function openShop(prices, store?, { inner, outer } = {}) {
  const shop = openGroup(store);
  const product = shop.persist('product', async (id) => (shop.group.dependsOn(`p:${id}`), prices[id]), inner);
  const page = shop.persist('page', async (...ids) => (await Promise.all(ids.map((id) => product(id)))).join(), outer);
  return { ...shop, product, page };
}

describe('a stored result', () => {
  test('has the tags of what it called, whether that was a hit or a miss', async () => {
    const prices = [1, 2, 3];
    const a = openShop(prices);
    const b = openShop(prices, a.store);
    await a.page(0, 1);
    await b.page(1, 2);
    await b.page(2);
    expect(b.takeRuns()).toEqual(['page 1 2', 'product 2', 'page 2']);
    prices[1] = 5;
    await a.group.invalidateTag('p:1');
    expect([await b.page(0, 1), await b.page(1, 2), await b.page(2)]).toEqual(['1,5', '5,3', '3']);
    expect([b.takeRuns(), a.errors, b.errors]).toEqual([['page 0 1', 'product 1', 'page 1 2'], [], []]);
  });

  test.each([
    ['delete', (shop) => shop.product.delete(0), ['page 0', 'product 0']],
    ['refresh', (shop) => shop.product.refresh(0), ['page 0']],
    ['clear', (shop) => shop.product.clear(), ['page 0', 'product 0', 'page 1', 'product 1']],
    ["the group's clear", (shop) => shop.group.clear(), ['page 0', 'product 0', 'page 1', 'product 1']],
  ])('is reached by %s in another process', async (_, control, expected) => {
    const prices = [1, 2];
    const a = openShop(prices);
    await Promise.all([a.page(0), a.page(1)]);
    a.takeRuns();
    prices[0] = 7;
    await control(openShop(prices, a.store));
    expect([await a.page(0), await a.page(1), a.takeRuns()]).toEqual(['7', '2', expected]);
  });

  test.each([
    ['persisted', ({ persist }, fn) => persist('inner', fn, { maxAge: 150 })],
    ['in memory', ({ group }, fn) => memoizeAsync(fn, { group, maxAge: 150 })],
  ])('lives no longer than one that is %s', async (_, member) => {
    const pass = stopClocks();
    const site = openGroup();
    let runs = 0;
    const inner = member(site, async () => ++runs);
    const outer = site.persist('outer', () => inner());
    expect([await outer(), await outer.has()]).toEqual([1, true]);
    pass(170);
    expect(await outer()).toBe(2);
  });

  test('depends on what a call read before it threw', async () => {
    const { group, persist } = openGroup();
    let isDown = true;
    const inner = persist('inner', () => (group.dependsOn('t'), isDown ? Promise.reject(new Error()) : 'up'));
    const outer = persist('outer', () => inner().catch(() => 'down'));
    await outer();
    isDown = false;
    expect(await outer()).toBe('down');
    await group.invalidateTag('t');
    expect(await outer()).toBe('up');
  });

  test("is computed once more if it has read an old result in memory, after another process's invalidation", async () => {
    const { group, persist, store, takeRuns } = openGroup();
    let net = 1;
    const price = memoize(() => (group.dependsOn('p'), net), { group });
    const page = persist('page', () => price());
    await page(1);
    await page(2);
    expect(takeRuns()).toEqual(['page 1', 'page 2']);
    net = 2;
    await openGroup(store).group.invalidateTag('p');
    expect([await page(1), await page(1), await page(2)]).toEqual([2, 2, 2]);
    expect(takeRuns()).toEqual(['page 1', 'page 1', 'page 2']);
  });

  test('is kept though results in memory that it read were asked again during its long run', async () => {
    const pass = stopClocks();
    const { group, persist } = openGroup(undefined, { memoryMaxAge: 20 });
    const stored = persist('stored', () => group.dependsOn('t'));
    const held = memoizeAsync(() => stored(), { group });
    const long = persist('long', async () => [await held(), pass(50), await held()]);
    await long();
    expect(await long.has()).toBe(true);
    await group.invalidateTag('t');
    expect(await long.has()).toBe(false);
  });

  test("does not rest on a result in memory from before another process's clear", async () => {
    const { group, persist, store } = openGroup();
    let value = 1;
    const held = memoize(() => value, { group });
    const f = persist('f', () => held());
    await f();
    value = 2;
    await openGroup(store).group.clear();
    expect([await f(), await f.has()]).toEqual([2, true]);
  });

  test('is outdated by a new version of a function that it called', async () => {
    const store = lockingStore();
    const call = (version) => openShop([version], store, { inner: { version } }).page(0);
    expect([await call('1'), await call('2')]).toEqual(['1', '2']);
  });

  test('is not kept if it has read a disabled member', async () => {
    const shop = openShop([1], undefined, { inner: { disable: true }, outer: { maxAge: 60_000 } });
    expect([await shop.page(0), await shop.page.has(0)]).toEqual(['1', false]);
  });

  test('is kept if it has read a sliding entry past its first deadline', async () => {
    const { group, persist } = openGroup();
    let time = 0;
    const held = memoize(() => 1, { group, cache: ttlCache({ maxAge: 60_000, sliding: true, now: () => time }) });
    const f = persist('f', () => held());
    for (time of [0, 50_000, 100_000]) await f(time);
    expect(await f.has(100_000)).toBe(true);
  });

  test.each([
    ['value', (work) => work],
    [
      'stream',
      (work) =>
        async function* () {
          yield await work();
        },
    ],
  ])('that is a %s is kept by its second run, under thousands of other invalidations', async (_, shape) => {
    const { group, persist, takeRuns } = openGroup();
    async function work() {
      group.dependsOn('own');
      await Promise.all(Array.from({ length: 1100 }, (_, i) => group.invalidateTag(`${i}`)));
    }
    const f = persist('f', shape(work));
    for (let i = 0; i < 3; i++) await contentOf(await f());
    expect(takeRuns()).toHaveLength(2);
  });

  test('is served by a store that takes no more writes', async () => {
    const store = lockingStore({
      before: (name) => name === 'set' && store.isFull && Promise.reject(new Error('full')),
    });
    const shop = openShop([1], store);
    await shop.product(0);
    store.isFull = true;
    await Promise.all([1, 2, 3, 4, 5].map((id) => shop.product(id)));
    shop.takeRuns();
    expect([await shop.product(0), shop.takeRuns()]).toEqual([1, []]);
  });

  test('in one store hears of a tag of a result in another', async () => {
    const { group, persist } = openGroup();
    let value = 1;
    const inner = openGroup(lockingStore(), { group }).persist('inner', () => value, { tags: () => ['t'] });
    const outer = persist('outer', () => inner());
    expect([await outer(), await outer.has()]).toEqual([1, true]);
    value = 2;
    await group.invalidateTag('t');
    expect(await outer()).toBe(2);
  });

  test('is not taken from the memory tier by a member, which would miss its tags', async () => {
    const prices = [1];
    const shop = openShop(prices, undefined, { inner: { memory: lruCache({ max: 5 }) } });
    await shop.product(0);
    await shop.page(0);
    prices[0] = 2;
    await shop.group.invalidateTag('p:0');
    expect(await shop.page(0)).toBe('2');
  });
});

describe('a result is not stored, and that is reported,', () => {
  test('if it has read an input', async () => {
    const { group, persist, errors } = openGroup();
    const vat = group.input(1);
    const price = memoize(() => vat.get(), { group });
    const page = persist('page', async () => (await settle(), price()));
    await page();
    vat.set(2);
    expect([await page(), await page.has()]).toEqual([2, false]);
    expect(errors[0].message).toMatch(/page is not stored: it has read an input/);
  });

  test('if it has read a tag of another group', async () => {
    const { persist, errors } = openGroup();
    const f = persist('f', () => createGroup().dependsOn('t'));
    await f();
    expect([await f.has(), errors[0].message]).toEqual([false, expect.stringContaining('another group')]);
  });

  test('past the limit on tags', async () => {
    const { group, persist, errors } = openGroup();
    const f = persist('f', () => Array.from({ length: 50_000 }, (_, i) => group.dependsOn(`${i}`)).length);
    expect([await f(), await f.has(), errors[0].code]).toEqual([50_000, false, 'ERR_MEMOKIT_TOO_LARGE']);
    expect(errors[0].message).toMatch('50001 tags, and the limit is 50000');
  });

  test('if it is a stream with a new dependency after its first chunk', async () => {
    const { group, persist, errors } = openGroup();
    const f = persist('f', async function* (isLate) {
      await settle();
      group.dependsOn('early');
      yield 1;
      if (isLate) group.dependsOn('late');
    });
    for (const isLate of [false, true]) expect(await contentOf(await f(isLate))).toEqual([1]);
    expect([await f.has(false), await f.has(true), errors.length]).toEqual([true, false, 1]);
    await group.invalidateTag('early');
    expect(await f.has(false)).toBe(false);
  });

  test('or if a call that it was waiting for has one; but a tag that is read again is not new', async () => {
    const { group, persist, errors } = openGroup();
    const inner = persist('inner', async (tag) => (await settle(), group.dependsOn(tag)));
    const late = persist('late', async function* () {
      const pending = inner('t');
      yield 'head';
      yield await pending;
    });
    const rows = persist('rows', async function* () {
      for (let i = 0; i < 3; i++) yield (group.dependsOn('t'), await settle());
    });
    await Promise.all([late(), rows(1), rows(2)].map(async (stream) => contentOf(await stream)));
    expect([await late.has(), await rows.has(1), await rows.has(2), errors.length]).toEqual([false, true, true, 1]);
  });
});

test("a member in memory sees this process's change at once, and another's within memoryMaxAge", async () => {
  const pass = stopClocks();
  const { group, persist, store } = openGroup(undefined, { memoryMaxAge: 150 });
  let [value, runs] = [1, 0];
  const stored = persist('stored', () => (group.dependsOn('t'), value));
  const held = memoizeAsync(() => (runs++, stored()), { group });
  expect([await held(), await held(), runs]).toEqual([1, 1, 1]);
  value = 2;
  void group.invalidateTag('t');
  expect(await held()).toBe(2);
  value = 3;
  await openGroup(store).group.invalidateTag('t');
  pass(170);
  expect(await held()).toBe(3);
});

test.each([60_000, Infinity])(
  'under a memoryMaxAge of %d, a member in memory asks again for a result that was invalidated while it ran',
  async (memoryMaxAge) => {
    const { group, persist, store } = openGroup(undefined, { memoryMaxAge });
    let runs = 0;
    const stored = persist('stored', async () => {
      group.dependsOn('t');
      if (++runs === 1) await openGroup(store).group.invalidateTag('t');
      return runs;
    });
    const held = memoizeAsync(() => stored(), { group });
    expect([await held(), await held()]).toEqual([1, 2]);
  },
);

test('a call does not wait for a run that is known to be out of date', async () => {
  const { group, persist } = openGroup();
  const { fn, runs } = manual();
  const f = persist('f', () => (group.dependsOn('t'), fn()));
  const first = f();
  await until(() => runs[0]);
  await group.invalidateTag('t');
  const second = f();
  await until(() => runs[1]);
  runs[1].resolve('new');
  expect(await second).toBe('new');
  runs[0].resolve('old');
  expect([await first, await f()]).toEqual(['old', 'new']);
});

test('a call does not take the result of a run that has read one which has expired since', async () => {
  const pass = stopClocks();
  const { persist } = openGroup();
  let value = 0;
  const inner = persist('inner', () => ++value, { maxAge: 20 });
  const gate = deferred();
  const outer = persist('outer', () => inner().finally(() => gate.promise));
  const first = outer();
  await settle();
  pass(70);
  const second = outer();
  await settle();
  gate.resolve();
  expect([await first, await second]).toEqual([1, 2]);
});

test('a call joins a run that is not out of date', async () => {
  const { group, persist, takeRuns } = openGroup();
  const gate = deferred();
  const inner = persist('inner', () => (group.dependsOn('t'), gate.promise));
  const outer = persist('outer', () => inner());
  const first = inner();
  await settle();
  const second = outer();
  await settle();
  gate.resolve(1);
  await Promise.all([first, second]);
  expect([takeRuns(), await outer.has()]).toEqual([['inner', 'outer'], true]);
  await group.invalidateTag('t');
  expect(await outer.has()).toBe(false);
});

test('a cycle is an error that names its functions, also between two pending runs', async () => {
  const { persist } = openGroup();
  const both = deferred();
  const ping = persist('ping', async (n) => (await both.promise, pong(n)));
  const pong = persist('pong', async (n) => (await both.promise, ping(n)));
  const pending = Promise.allSettled([ping(1), pong(1)]);
  await settle();
  both.resolve();
  for (const { reason } of await pending) expect(reason.message).toMatch(/ping.*pong|pong.*ping/);
  await expect(ping(2)).rejects.toThrow('ping → pong → ping');
});

test('on random graphs and schedules, no call gets what an earlier invalidation has outdated', async () => {
  const SIZE = 3;
  const id = fc.nat(SIZE - 1);
  const graph = fc.array(
    fc.record({ even: fc.array(id, { maxLength: 2 }), odd: fc.array(id, { maxLength: 2 }), pauses: fc.nat(30) }),
    {
      minLength: SIZE,
      maxLength: SIZE,
    },
  );
  const kind = fc.constantFrom('call', 'call', 'call', 'call', 'call', 'tag', 'tag', 'delete', 'drop');
  const steps = fc.array(fc.record({ kind, id, at: fc.nat(1), lead: fc.nat(30) }), { minLength: 20, maxLength: 40 });

  async function check(scheduler, nodes, plan, isAtomic) {
    const pause = () => scheduler.schedule(Promise.resolve());
    const store = lockingStore({ before: pause, after: pause, isAtomic });
    store.getMany = (keys) =>
      pause().then(() => scheduler.schedule(Promise.resolve(keys.map((key) => store.entries.get(key)))));
    const [versions, announced] = [Array(SIZE).fill(0), Array(SIZE).fill(0)];
    const childrenOf = (i, version) => nodes[i][version % 2 ? 'odd' : 'even'].filter((child) => child < i);
    const plain = (i) => [[i, versions[i]], ...childrenOf(i, versions[i]).flatMap(plain)];
    const processes = [0, 1].map(() => {
      const { group, persist, errors } = openGroup(store, { storeTimeout: 60_000 });
      const f = persist('f', async (i) => {
        const version = versions[i];
        for (let n = 0; n < nodes[i].pauses; n++) await pause();
        group.dependsOn(`${i}`);
        return [[i, version], ...(await Promise.all(childrenOf(i, version).map((child) => f(child)))).flat()];
      });
      return { group, f, errors };
    });
    async function take({ kind, id, at }) {
      const { group, f } = processes[at];
      if (kind === 'call') {
        const floor = [...announced];
        for (const [i, version] of await f(id)) expect(version).toBeGreaterThanOrEqual(floor[i]);
      } else if (kind === 'drop') store.entries.delete([...store.entries.keys()].at(-1 - 2 * id));
      else {
        const version = ++versions[id];
        await (kind === 'tag' ? group.invalidateTag(`${id}`) : f.delete(id));
        announced[id] = Math.max(announced[id], version);
      }
    }
    const taken = [];
    for (const step of plan) {
      taken.push(take(step));
      taken.at(-1).catch(() => {});
      for (let i = 0; i < step.lead; i++) if ((await flush(), scheduler.count() > 0)) await scheduler.waitNext(1);
    }
    await scheduler.waitFor(Promise.all(taken));
    for (let i = 0; i < SIZE; i++) expect(await scheduler.waitFor(processes[i % 2].f(i))).toEqual(plain(i));
    expect(processes.flatMap(({ errors }) => errors)).toEqual([]);
  }
  await fc.assert(fc.asyncProperty(fc.scheduler(), graph, steps, fc.boolean(), check), {
    numRuns: Number(process.env.RUNS ?? 40),
    endOnFailure: true,
  });
}, 170_000);
