import { setImmediate } from 'node:timers/promises';
import { batched, memoizeAsync } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { deferred, manual, outcomeOf } from '../../../test/support/async';
import { heapGrowth, survivors, tracked } from '../../../test/support/memory';

const times = (count, work) => Array.from({ length: count }, (_, i) => work(i));

async function finish(run, value) {
  run.resolve(value);
  await setImmediate();
}

describe.each([
  ['invalidateTag without a group', false, (f, _, tag) => f.invalidateTag(tag)],
  ['deleteWhere without a group', false, (f, _, tag) => f.deleteWhere((_, value) => value?.tag === tag)],
  ["a member's invalidateTag", true, (f, _, tag) => f.invalidateTag(tag)],
  ["a group's invalidateTag", true, (_, group, tag) => void group.invalidateTag(tag)],
])('%s during a run', (_, isMember, invalidateIn) => {
  const [old, fresh] = [{ tag: 'page' }, { tag: 'page', isNew: true }];
  function make(options) {
    const { fn, runs } = manual();
    const group = isMember ? createGroup() : undefined;
    const f = memoizeAsync(fn, { group, tags: ({ tag }) => [tag], ...options });
    return { f, runs, invalidate: (tag) => invalidateIn(f, group, tag) };
  }

  test('200 callers and 100 unrelated invalidations make one run', async () => {
    const { f, runs, invalidate } = make();
    const calls = times(200, (i) => (i % 2 && invalidate(`cart:${i}`), f()));
    await finish(runs[0], old);
    expect(f.stats()).toMatchObject({ runs: 1, misses: 1, hits: 199 });
    expect(new Set(await Promise.all(calls))).toEqual(new Set([old]));
  });

  test('a run that overlaps 5,000 unrelated invalidations is kept', async () => {
    const { f, runs, invalidate } = make();
    void f();
    times(5000, (i) => invalidate(`cart:${i}`));
    await finish(runs[0], old);
    expect(f.has()).toBe(true);
  });

  test.each([{}, { maxAge: 0 }, { shouldCache: () => false }])(
    'only those who came after the first covering invalidation share a new run, with %j',
    async (options) => {
      const { f, runs, invalidate } = make(options);
      const calls = ['cart', 'page', 'page', 'cart'].map((tag) => [f(), invalidate(tag)][0]);
      calls.push(f());
      await finish(runs[0], old);
      await finish(runs[1], fresh);
      expect(await Promise.all(calls)).toEqual([old, old, fresh, fresh, fresh]);
      expect(f.stats()).toMatchObject({ runs: 2, misses: 2, hits: 3 });
    },
  );

  test('calls between two invalidations get the same promise', () => {
    const { f, invalidate } = make();
    void f();
    invalidate('cart');
    expect(f()).toBe(f());
  });

  test('a later caller does not get the failure', async () => {
    const { f, runs, invalidate } = make();
    const first = outcomeOf(f());
    invalidate('page');
    const late = f();
    runs[0].reject('down');
    await setImmediate();
    await finish(runs[1], fresh);
    expect([await first, await late]).toEqual([{ error: 'down' }, fresh]);
  });

  test('a later caller keeps the run from being aborted, until it leaves too', async () => {
    const { f, runs, invalidate } = make({ abortable: true });
    const [first, late] = times(2, () => new AbortController());
    const calls = [outcomeOf(f(first.signal)), (invalidate('cart'), outcomeOf(f(late.signal)))];
    first.abort('first');
    expect(runs[0].args[0].aborted).toBe(false);
    late.abort('late');
    expect(await Promise.all(calls)).toEqual([{ error: 'first' }, { error: 'late' }]);
    expect([runs[0].args[0].aborted, runs.length]).toEqual([true, 1]);
  });

  test('the heap is bounded under a hung run, and a forgotten invalidation still covers it', async () => {
    const { f, runs, invalidate } = make();
    void f();
    invalidate('page');
    const late = f();
    const flood = (from, to) => async () => {
      for (let i = from; i < to; i++) {
        invalidate(`cart:${i}`);
        if (i % 10_000 === 0) await setImmediate();
      }
    };
    await flood(0, 40_000)();
    expect(await heapGrowth(flood(40_000, 200_000))).toBeLessThan(2 ** 20);
    await finish(runs[0], old);
    await finish(runs[1], fresh);
    expect(await late).toBe(fresh);
  });
});

test('a test of deleteWhere is let go, though some run is always pending', async () => {
  const { fn, runs } = manual();
  const f = memoizeAsync(fn);
  const refs = [];
  void f(0);
  f.deleteWhere(tracked(refs, () => false));
  for (let i = 1; i < 5; i++) await (void f(i), finish(runs[i - 1]));
  expect([await survivors(refs), f.size()]).toEqual([0, 5]);
});

describe('members that call each other', () => {
  function make(options) {
    const group = createGroup();
    const { fn, runs } = manual();
    const inner = memoizeAsync(fn, { group, tags: () => ['product'], ...options });
    const outer = memoizeAsync(async () => `page of ${await inner()}`, { group });
    return { group, runs, inner, outer };
  }

  test('the same tag in another group outdates no reader', async () => {
    const { runs, outer } = make();
    const other = createGroup();
    const calls = times(200, (i) => (i % 2 && other.invalidateTag('product'), outer()));
    await finish(runs[0], 'old');
    expect([runs.length, outer.stats().runs, outer.has()]).toEqual([1, 1, true]);
    expect(new Set(await Promise.all(calls))).toEqual(new Set(['page of old']));
  });

  test.each([
    ['the group', ({ group }) => group.invalidateTag('product')],
    ['the inner function', ({ inner }) => inner.invalidateTag('product')],
  ])("a late caller of the outer one hears of the inner one's tag, invalidated by %s", async (_, invalidate) => {
    const made = make();
    const calls = [made.outer(), (void invalidate(made), made.outer())];
    await finish(made.runs[0], 'old');
    await finish(made.runs[1], 'new');
    expect(await Promise.all(calls)).toEqual(['page of old', 'page of new']);
  });

  test('a member that was turned away depends on the second run alone', async () => {
    const { group, runs, inner, outer } = make();
    void inner();
    void group.invalidateTag('product');
    const late = outer();
    await finish(runs[0], 'old');
    await finish(runs[1], 'new');
    expect([await late, outer.has()]).toEqual(['page of new', true]);
    inner.delete();
    expect(outer.has()).toBe(false);
  });

  test('a run is not waited for once it is known to be covered', async () => {
    const [group, gate] = [createGroup(), deferred()];
    const { fn, runs } = manual();
    const f = memoizeAsync(async () => (await gate.promise, group.dependsOn('page'), fn()), { group });
    void f();
    void group.invalidateTag('page');
    const late = f();
    await finish(gate);
    await finish(runs[1], 'new');
    expect(await late).toBe('new');
  });

  test.each([
    ['memoize', memoize],
    ['memoizeAsync', memoizeAsync],
  ])('a result of %s that holds a pending promise is neither stale nor computed for each call', async (_, wrap) => {
    const { group, runs, inner } = make();
    const compute = jest.fn(() => ({ promise: inner() }));
    const holder = wrap(compute, { group });
    await holder();
    void group.invalidateTag('product');
    const held = [await holder(), await holder(), await holder()];
    expect(compute).toHaveBeenCalledTimes(2);
    await finish(runs[0], 'old');
    await finish(runs[1], 'new');
    expect(await Promise.all(held.map(({ promise }) => promise))).toEqual(['new', 'new', 'new']);
    await holder();
    inner.set([], 'set');
    expect(await (await holder()).promise).toBe('set');
  });

  test('a late caller hears of a tag that a batch reads', async () => {
    const group = createGroup();
    const { fn, runs } = manual();
    const load = batched(async () => [await fn(), group.dependsOn('product')].slice(0, 1));
    const f = memoizeAsync((id) => load(id), { group });
    const first = f(1);
    await setImmediate();
    void group.invalidateTag('product');
    const late = f(1);
    await finish(runs[0], 'old');
    await setImmediate();
    await finish(runs[1], 'new');
    expect([await first, await late]).toEqual(['old', 'new']);
  });
});

describe('an async member of memoize', () => {
  /** Each run learns its tag from what it awaits. */
  function make() {
    const group = createGroup();
    const { fn, runs } = manual();
    const page = memoize(
      async () => {
        const value = await fn();
        group.dependsOn(value.tag);
        return value;
      },
      { group },
    );
    return { group, page, runs };
  }

  test('200 callers and 100 unrelated invalidations make one run, which is kept', async () => {
    const { group, page, runs } = make();
    const calls = times(200, (i) => (i % 2 && void group.invalidateTag(`cart:${i}`), page()));
    expect(runs).toHaveLength(1);
    await finish(runs[0], { tag: 'page' });
    expect(new Set(await Promise.all(calls))).toEqual(new Set([{ tag: 'page' }]));
    expect(page.has()).toBe(true);
  });

  test('only those who came after the first covering invalidation share a new run', async () => {
    const { group, page, runs } = make();
    const [old, fresh] = [{ tag: 'page' }, { tag: 'page', isNew: true }];
    const calls = ['cart', 'page', 'cart', 'cart'].map((tag) => [page(), group.invalidateTag(tag)][0]);
    await finish(runs[0], old);
    await finish(runs[1], fresh);
    expect(await Promise.all(calls)).toEqual([old, old, fresh, fresh]);
    expect(runs).toHaveLength(2);
  });

  test('a later caller gets the failure of a run that no invalidation covers', async () => {
    const { group, page, runs } = make();
    const calls = ['cart', 'cart'].map((tag) => [page(), group.invalidateTag(tag)][0]);
    runs[0].reject(new Error('down'));
    await Promise.all(calls.map((call) => expect(call).rejects.toThrow('down')));
    expect(runs).toHaveLength(1);
  });

  test.each([
    ['cart', 1],
    ['page', 2],
  ])('its own calls join a pending run after an invalidation of %s', async (tag, count) => {
    const group = createGroup();
    const { fn, runs } = manual();
    const load = memoizeAsync(fn, { group, tags: () => ['page'] });
    const render = jest.fn(() => load());
    const page = memoize(async () => render(), { group });
    void load();
    void group.invalidateTag(tag);
    const calls = times(3, () => page());
    expect(runs).toHaveLength(1);
    for (let i = 0; i < count; i++) await finish(runs[i], i);
    expect(await Promise.all(calls)).toEqual(times(3, () => count - 1));
    expect(await page()).toBe(count - 1);
    expect(runs).toHaveLength(count);
    expect(render).toHaveBeenCalledTimes(1);
  });
});

test('a newer run is still shared and kept after the covered one has ended', async () => {
  const group = createGroup();
  const { fn, runs } = manual();
  const page = memoizeAsync(() => (group.dependsOn('page'), fn()), { group });
  const calls = [page()];
  void group.invalidateTag('page');
  calls.push(page());
  await finish(runs[0], 'old');
  calls.push(page());
  expect(runs).toHaveLength(2);
  await finish(runs[1], 'new');
  expect(await Promise.all([...calls, page.peek()])).toEqual(['old', 'new', 'new', 'new']);
});
