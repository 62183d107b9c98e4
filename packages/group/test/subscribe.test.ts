import { memoizeAsync } from '@memokit/async';
import { lruCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { cacheOf, memoized } from '@memokit/scopes';
import { deferred, flush } from '../../../test/support/async';
import { survivors, tracked } from '../../../test/support/memory';

/** What `look` gives each time that a listener is called. */
function seenBy({ subscribe }, look = () => 'heard') {
  const seen = [];
  subscribe(() => seen.push(look()));
  return seen;
}

test('a listener hears each new value of an input at once, and reads the new results', () => {
  const group = createGroup();
  const n = group.input(1);
  const double = memoize(() => 2 * n.get(), { group });
  const seen = seenBy(group, double);
  double();
  for (const value of [2, 2, 3]) n.set(value);
  expect(seen).toEqual([4, 6]);
});

test.each([
  ['delete', ({ inner }) => inner.delete(), 2],
  ['clear', ({ inner }) => inner.clear(), 2],
  ['set', ({ inner }) => inner.set([], 9), 9],
  ['a tag', ({ group }) => group.invalidateTag('x'), 2],
  ["the group's clear", ({ group }) => group.clear(), 2],
  ["a twin's tag", () => createGroup({ name: 'heard' }).invalidateTag('x'), 2],
  ["a twin's clear", () => createGroup({ name: 'heard' }).clear(), 2],
])('a listener hears of %s once, when it is complete', async (_, act, expected) => {
  const group = createGroup({ name: 'heard' });
  let runs = 0;
  const inner = memoize(() => (group.dependsOn('x'), ++runs), { group });
  const outer = memoize(() => inner(), { group });
  const seen = seenBy(group, outer);
  outer();
  act({ group, inner });
  expect(seen).toEqual([expected]);
  await flush();
  expect([seen, outer()]).toEqual([[expected], expected]);
});

test.each([
  ['delete', (f) => f.delete(), false],
  ['clear', (f) => f.clear(), false],
  ['invalidateTag', (f) => f.invalidateTag('x'), false],
  ['deleteWhere', (f) => f.deleteWhere(() => true), false],
  ['set', (f) => f.set([], 2), true],
])("a listener hears of an async member's %s once", async (_, act, isThere) => {
  const group = createGroup();
  const f = memoizeAsync(async () => 1, { group, tags: () => ['x'] });
  const seen = seenBy(group, () => f.has());
  await f();
  act(f);
  expect(seen).toEqual([isThere]);
  await flush();
  expect(seen).toEqual([isThere]);
});

test('a listener hears of refresh, and of set with a promise, when the value is there', async () => {
  const group = createGroup();
  let next = 'first';
  const f = memoizeAsync(async () => next, { group });
  const seen = seenBy(group, () => f());
  await f();
  const [refreshed, given] = [deferred(), deferred()];
  next = refreshed.promise;
  const done = f.refresh();
  await flush();
  expect(seen).toEqual([]);
  refreshed.resolve('refreshed');
  await done;
  f.set([], given.promise);
  await flush();
  expect(seen).toHaveLength(2);
  given.resolve('given');
  await flush();
  expect(await Promise.all(seen)).toEqual(['refreshed', 'given', 'given']);
});

test("a listener hears of a decorated member's controls", () => {
  const group = createGroup();
  let runs = 0;
  class Counter {
    @memoized({ group }) get count() {
      return ++runs;
    }
  }
  const counter = new Counter();
  const seen = seenBy(group, () => counter.count);
  expect(counter.count).toBe(1);
  cacheOf(counter, 'count').clear();
  expect(seen).toEqual([2]);
});

test('calls, eviction, expiry and the revalidation that follows it call nobody', async () => {
  const group = createGroup();
  let time = 0;
  const options = { group, maxAge: 10, staleWhileRevalidate: 100, now: () => time, cache: lruCache({ max: 1 }) };
  const f = memoizeAsync(async (id) => `${id} at ${time}`, options);
  const seen = seenBy(group);
  await Promise.all([f(1), f(2)]);
  time = 20;
  await f(2);
  await flush();
  expect([await f(2), seen]).toEqual(['2 at 20', []]);
});

test('each subscription ends by itself, even while it is due, and a new one waits for the next change', () => {
  const group = createGroup();
  const [twice, late] = [jest.fn(), jest.fn()];
  group.subscribe(() => (end(), group.subscribe(late)));
  const end = group.subscribe(twice);
  group.subscribe(twice);
  group.input(1).set(2);
  expect([twice.mock.calls, late.mock.calls]).toEqual([[[]], []]);
  expect(() => group.subscribe()).toThrow('subscribe takes a function');
});

test("a listener's error goes to whoever made the change, after all have heard", async () => {
  const group = createGroup();
  const n = group.input(1);
  group.subscribe(() => JSON.parse('{'));
  const seen = seenBy(group, n.get);
  expect(() => n.set(2)).toThrow('JSON');
  await expect(group.invalidateTag('x')).rejects.toThrow('JSON');
  expect(seen).toEqual([2, 2]);
});

test('a listener may set an input', () => {
  const group = createGroup();
  const n = group.input(1);
  group.subscribe(() => n.set(Math.min(n.get(), 10)));
  const seen = seenBy(group, n.get);
  n.set(99);
  expect(seen).toEqual([10, 10]);
});

test('a change by a running member is heard after the run', async () => {
  const group = createGroup();
  const n = group.input(1);
  const f = memoize(() => (n.set(2), n.set(3), 'done'), { group });
  const seen = seenBy(group, f);
  f();
  expect(seen).toEqual([]);
  await flush();
  expect(seen).toEqual(['done']);
});

test('what a listener reads is no part of the async member that made the change', async () => {
  const group = createGroup();
  const n = group.input(0);
  const f = memoizeAsync(async () => n.set(await 1), { group });
  const seen = seenBy(group, n.get);
  await f();
  n.set(5);
  expect([seen, f.has()]).toEqual([[1, 5], true]);
});

test("an onEvict's change is heard only when the clear around it is complete", () => {
  const group = createGroup();
  const n = group.input(0);
  const first = memoize(() => 1, { group, cache: lruCache({ max: 1, onEvict: () => n.set(1) }) });
  const second = memoize(() => first(), { group });
  const seen = seenBy(group, second.size);
  second();
  group.clear();
  expect(seen).toEqual([0]);
});

test('a group hears the groups that it has read, directly or not, even in a run that threw', () => {
  const [a, b, c, apart] = [createGroup(), createGroup(), createGroup(), createGroup()];
  const n = a.input(1);
  const middle = memoize(() => n.get(), { group: b });
  const top = memoize(() => JSON.parse(`{${middle()}`), { group: c });
  const seen = [a, b, c, apart].map((group) => seenBy(group));
  expect(top).toThrow('JSON');
  n.set(2);
  n.set(3);
  middle.clear();
  expect(seen.map(({ length }) => length)).toEqual([2, 3, 3, 0]);
});

test('an ended subscription keeps nothing alive, and neither does a name with a subscriber', async () => {
  const refs = [];
  const group = createGroup();
  (() => {
    group.subscribe(tracked(refs, () => {}))();
    createGroup({ name: 'dropped' }).subscribe(tracked(refs, () => {}));
  })();
  expect(await survivors(refs)).toBe(0);
  await group.clear();
});
