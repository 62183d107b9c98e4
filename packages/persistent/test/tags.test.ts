import { lruCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { initMemoize, memoryStore } from '@memokit/persistent';
import { deferred, manual, until } from '../../../test/support/async';
import { contentOf, lockingStore, make, mapStore } from './setting';
import { settle } from './time';

beforeEach(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));

const tags = (_, [id]) => [`item:${id}`, 'all'];
const open = (store, options?) => initMemoize({ ...store }, { name: 'app', version: '1', ...options });
const recordsIn = (store) => [...store.entries.keys()].filter((key) => key.includes('~tags'));

test.each([mapStore, lockingStore])('invalidateTag renews what has the tag, and nothing else (%p)', async (create) => {
  const f = make(() => f.runs(), { tags }, create());
  expect([await f(1), await f(2), await f(1)]).toEqual([1, 2, 1]);
  await f.invalidateTag('item:1');
  expect([await f.has(1), await f.has(2), await f(1), await f(2)]).toEqual([false, true, 3, 2]);
  await f.invalidateTag('all');
  expect([await f(1), await f(2), await f(2), f.errors]).toEqual([4, 5, 5, []]);
});

test('it reaches the other functions and versions of the application, and no other application', async () => {
  const store = mapStore();
  let runs = 0;
  const [own, other] = [{}, { name: 'other' }].map((names) => open(store, names)(() => ++runs, 'f', { tags }));
  await own(1);
  await other(1);
  await open(store, { version: '2' }).invalidateTag('all');
  expect([await own(1), await other(1)]).toEqual([3, 2]);
});

test('it acts on this process at once, and on its memory', async () => {
  const f = make(() => f.runs(), { tags, memory: lruCache({ max: 5 }), memoryMaxAge: 60_000 });
  await f(1);
  f.store.get.mockClear();
  expect([await f(1), f.store.get.mock.calls]).toEqual([1, []]);
  const done = f.invalidateTag('all');
  expect(await f(1)).toBe(2);
  await done;
});

test("another process's invalidation during a run is not lost, even on a caller who joins the run", async () => {
  const { fn, runs } = manual();
  const f = make(fn, { tags }, lockingStore());
  const first = f(1);
  await until(() => runs[0]);
  await open(f.store).invalidateTag('item:1');
  const second = f(1);
  runs[0].resolve('old');
  await until(() => runs[1]);
  runs[1].resolve('new');
  expect([await first, await second, await f(1)]).toEqual(['old', 'new', 'new']);
});

test('under constant invalidation of other tags, the second run is stored', async () => {
  const store = lockingStore();
  const other = open(store);
  const f = make(
    () => Promise.all(Array.from({ length: 200 }, (_, i) => other.invalidateTag(`${i}`))),
    { tags },
    store,
  );
  for (let i = 0; i < 4; i++) await f(1);
  expect([f.runs(), f.errors]).toEqual([2, []]);
});

test('a generation that the store has dropped brings no entry back', async () => {
  const f = make(() => f.runs(), { tags });
  await f(1);
  const [[key, old]] = [...f.store.entries].filter(([key]) => !key.includes('~tags'));
  await f.invalidateTag('all');
  await f(1);
  f.store.entries.set(key, old);
  for (const record of recordsIn(f.store)) f.store.entries.delete(record);
  expect(await f(1)).toBe(3);
});

test('an invalidation is two requests, and a hit one more than without tags', async () => {
  const requests = [];
  const store = lockingStore({ before: (name) => requests.push(name) });
  store.getMany = async (keys) => (requests.push('getMany'), keys.map((key) => store.entries.get(key)));
  const f = make((id) => id, { tags }, store);
  await Promise.all(Array.from({ length: 300 }, (_, id) => f(id)));
  requests.length = 0;
  await f(1);
  expect([requests.splice(0).length, f.runs()]).toEqual([2, 300]);
  await f.invalidateTag('all');
  expect(requests).toEqual(['delete', 'delete']);
});

test('a function with tags does not trust an entry without, nor the other way round', async () => {
  const store = mapStore();
  let runs = 0;
  const call = (options?) => open(store)(() => ++runs, 'f', options)(1);
  expect([await call(), await call({ tags }), await call({ tags }), await call()]).toEqual([1, 2, 2, 3]);
});

test('streams and responses have tags', async () => {
  const f = make(() => new Response(`run ${f.runs()}`), { tags });
  const text = async () => (await f(1)).text();
  expect([await text(), await text()]).toEqual(['run 1', 'run 1']);
  await f.invalidateTag('all');
  expect(await text()).toBe('run 2');
});

test('a tag is text, whatever it looks like', async () => {
  const odd = ['', 'group', 'guard:1', '../x', '\ud800', 'é'.repeat(5000)];
  const f = make(() => f.runs(), { tags: () => odd });
  for (const [i, tag] of odd.entries()) {
    expect([await f(), await contentOf(await f())]).toEqual([i + 1, i + 1]);
    await f.invalidateTag(tag);
  }
});

test('bad tags are refused, and an invalidation that the store has missed rejects', async () => {
  await expect(make(() => 1, { tags: () => [1] })()).rejects.toThrow('tags()');
  const f = make(() => 1, { tags });
  await expect(f.invalidateTag(1)).rejects.toThrow('invalidateTag');
  f.store.set.mockRejectedValue(new Error('down'));
  f.store.delete = () => Promise.reject(new Error('down'));
  await expect(f.invalidateTag('all')).rejects.toThrow('down');
  expect([await f(1), f.errors.length]).toEqual([1, 1]);
});

test('under disable, the store is left alone', async () => {
  const store = mapStore();
  await open(store, { disable: true })(() => 1, 'f', { tags }).invalidateTag('all');
  expect(store.entries.size).toBe(0);
});

test('prune spares the record of an entry that is stored while it lists', async () => {
  const f = make((id) => id, { tags });
  const { list } = f.store;
  let listings = 0;
  f.store.list = async function* () {
    // The second listing is the first of the whole application. It passes the entry's place before the entry is there.
    const before = new Set(f.store.entries.keys());
    if (++listings === 2) await f(1);
    for await (const listed of list()) if (before.has(listed.key) || listed.key.includes('~tags')) yield listed;
  };
  await f.prune();
  expect([await f.has(1), f.runs()]).toEqual([true, 1]);
});

describe.each([
  ['tags alone', () => ({})],
  ['a group', () => ({ group: createGroup() })],
])('with %s', (_, optionsOf) => {
  const options = { shouldCache: Boolean, tags: (value) => [`shop:${value.shop}`] };

  test.each([
    ['fails', (run) => run.reject(new Error('not found'))],
    ['gives a value that has no tags', (run) => run.resolve(null)],
  ])('a run that %s is shared, but not with a caller who came after an invalidation', async (_, end) => {
    for (const isInvalidated of [false, true]) {
      const store = memoryStore();
      const { fn, runs } = manual();
      const f = open(store, optionsOf())(fn, 'f', options);
      const first = f().catch(() => null);
      await until(() => runs[0]);
      if (isInvalidated) await open(store).invalidateTag('shop:1');
      const late = f().catch(() => null);
      await settle();
      end(runs[0]);
      await settle();
      runs[1]?.resolve({ shop: 1 });
      expect([await first, await late]).toEqual([null, isInvalidated ? { shop: 1 } : null]);
    }
  });

  test('a miss does not wait for the invalidation of another tag', async () => {
    const store = memoryStore();
    const gate = deferred();
    let deletes = 0;
    const slow = { ...store, delete: async (key) => (deletes++ === 0 && (await gate.promise), store.delete(key)) };
    const f = open(slow, optionsOf())(() => ({ shop: 1 }), 'f', options);
    const invalidated = f.invalidateTag('cart');
    await until(() => deletes > 0);
    expect([await f(), await f.has()]).toEqual([{ shop: 1 }, true]);
    gate.resolve();
    await invalidated;
  });
});
