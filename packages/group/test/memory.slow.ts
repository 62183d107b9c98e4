import { memoizeAsync } from '@memokit/async';
import { lruCache, weakCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { collectGarbage, survivors, tracked } from '../../../test/support/memory';
import { withCollector } from '../../../test/support/processes';

const IMPORTS = `import { lruCache, memoize, memoizeAsync } from 'memokit'; import { createGroup } from 'memokit/group';`;

test.each([
  ['memoize', 1_000_000],
  ['memoizeAsync', 100_000],
])('%s: with bounded caches, the heap after %d keys and tags is as after a tenth', async (wrap, count) => {
  const growth = await withCollector(`${IMPORTS}
    const group = createGroup(), rate = group.input(1);
    const inner = ${wrap}((id) => (group.dependsOn('tag' + id), rate.get()), { group, cache: lruCache({ max: 100 }) });
    const outer = ${wrap}((id) => inner(id), { group, cache: lruCache({ max: 500 }) });
    let id = 0;
    async function heapAfter(count) {
      while (id < count) {
        const result = outer(id++);
        if (result !== 1) await result;
        if (id % 10 === 0) group.invalidateTag('tag' + (id - 5));
      }
      return collect();
    }
    const before = await heapAfter(${count / 10});
    console.log((await heapAfter(${count})) - before + 0 * outer.size());`);
  expect(Number(growth)).toBeLessThan(500_000);
});

describe.each([memoize, memoizeAsync])('%p', (wrap) => {
  test.each([{}, { key: ({ id }) => id }])(
    "an evicted entry's value and arguments go, though it has a reader (%p)",
    async (options) => {
      const [group, refs] = [createGroup(), []];
      const n = group.input(1);
      const inner = wrap(() => tracked(refs, { n: n.get() }), { group, cache: lruCache({ max: 1 }), ...options });
      const outer = memoizeAsync(async () => (await inner(tracked(refs, { id: 1 }))).n, { group });
      await outer();
      await inner({ id: 2 });
      expect([await survivors(refs.slice(0, 2)), outer.has()]).toEqual([0, true]);
      n.set(2);
      expect(await outer()).toBe(2);
    },
  );

  test('a weak cache stays weak', async () => {
    const [group, refs] = [createGroup(), []];
    const n = group.input(1);
    const f = wrap((object) => [object, n.get()], { group, cache: weakCache() });
    await (async () => void (await f(tracked(refs))))();
    expect([await survivors(refs), f.has(refs), n.get()]).toEqual([0, false, 1]);
  });

  test('a group keeps no function alive, and still reaches those who read one', async () => {
    const [group, refs] = [createGroup(), []];
    const n = group.input(1);
    const outer = memoizeAsync(
      () =>
        wrap(
          tracked(refs, () => (group.dependsOn('tag'), n.get())),
          { group },
        )(),
      { group },
    );
    await outer();
    expect([await survivors(refs), outer.has()]).toEqual([0, true]);
    n.set(2);
    expect(await outer()).toBe(2);
  });

  test('a function alone keeps its place in the group', async () => {
    const group = createGroup();
    const f = wrap(() => ({}), { group });
    const first = await f();
    await collectGarbage();
    await group.clear();
    expect(await f()).not.toBe(first);
  });
});

test('only an async member makes an AsyncLocalStorage', async () => {
  const printed = await withCollector(`${IMPORTS}
    let made = 0;
    globalThis.AsyncLocalStorage = class { constructor() { made++; } };
    const group = createGroup(), n = group.input(1), f = memoize(() => n.get(), { group });
    f(), n.set(2), f(), await group.invalidateTag('tag'), await group.clear(), await memoizeAsync(f)();
    const before = made;
    memoizeAsync(f, { group });
    console.log([before, made].join());`);
  expect(printed).toBe('0,1');
});

test('a run that never ends keeps its arguments no longer than its entry', async () => {
  const refs = [];
  const f = memoizeAsync(() => new Promise(() => {}), { group: createGroup() });
  void f(tracked(refs, {}));
  f.clear();
  expect([await survivors(refs), f.size()]).toEqual([0, 0]);
});
