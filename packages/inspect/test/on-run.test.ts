import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { createGroup } from '../../../entries/group';
import { lruCache, memoize, memoizeAsync, memoized, ttlCache } from '../../../entries/index';
import { onRun } from '../../../entries/inspect';
import { dependsOnFile, initMemoize, invalidateFile } from '../../../entries/persistent';
import { deferred } from '../../../test/support/async';
import { temporaryFolder } from '../../../test/support/processes';
import { lockingStore } from '../../persistent/test/setting';

let runs, stop;
beforeEach(() => {
  runs = [];
  stop = onRun((run) => runs.push(run));
});
afterEach(() => (stop(), jest.useRealTimers()));

/** The runs since the last look, as "name reason detail". */
const heard = () => runs.splice(0).map(({ name, reason, detail }) => [name, reason, detail ?? []].flat().join(' '));
const refusals = () => runs.splice(0).map(({ notStored }) => notStored);
const named = (name, fn) => Object.defineProperty(fn, 'name', { value: name });
const fakeTime = () => jest.useFakeTimers({ doNotFake: ['nextTick', 'setImmediate', 'setTimeout', 'setInterval'] });
const INVALIDATED = 'it was invalidated while it ran';

let applications = 0;
function onStore(store = lockingStore(), shared = {}) {
  const persist = initMemoize(store, { name: `app${applications++}`, version: '1', onError() {}, ...shared });
  return (name, fn, options?) => persist(fn, name, options);
}

const inMemory = (shared?) => (name, fn, options?) => memoizeAsync(named(name, fn), { ...shared, ...options });
const byMemoize = (shared) => (name, fn, options?) => memoize(named(name, fn), { ...shared, ...options });

describe.each([
  ['in memory', () => inMemory()],
  ['in memory, in a group', () => inMemory({ group: createGroup() })],
  ['on a store', () => onStore()],
  ['on a store, in a group', () => onStore(undefined, { group: createGroup() })],
])('an async function %s', (_, open) => {
  test('tells of each run once, and of no hit', async () => {
    fakeTime();
    const f = open()('f', async () => jest.advanceTimersByTime(41) ?? 1);
    await Promise.all([f(1, 'a'), f(1, 'a')]);
    await f(1, 'a');
    expect(runs).toStrictEqual([{ name: 'f', args: [1, 'a'], reason: 'missing', duration: 41 }]);
  });

  test('expired, behind a stale hit too, and refresh', async () => {
    fakeTime();
    const f = open()('f', async () => 1, { maxAge: 100, staleWhileRevalidate: 100 });
    await f();
    jest.advanceTimersByTime(150);
    await f();
    await sleep(20);
    jest.advanceTimersByTime(250);
    await f();
    await f.refresh();
    await f.delete();
    await f();
    expect(runs.filter((run) => run.notStored)).toEqual([]);
    expect(heard()).toEqual(['f missing', 'f expired', 'f expired', 'f refresh', 'f missing']);
  });

  test('a failure has its error', async () => {
    const error = new Error('down');
    await expect(open()('f', () => Promise.reject(error))()).rejects.toBe(error);
    expect(runs).toMatchObject([{ error, notStored: 'the run failed' }]);
  });

  test('says why a result is not kept', async () => {
    const make = open();
    await make('f', async () => 1, { shouldCache: () => false })();
    await make('g', async () => 1, { maxAge: 0 })();
    expect(refusals()).toEqual(['shouldCache refused it', 'its maxAge is 0']);
    const h = make('h', async () => (await setImmediate(), await h.delete(), 1));
    await h();
    expect(refusals()).toEqual([expect.stringMatching(/^it was invalidated.* while it ran$/)]);
  });
});

describe('in memory, without a group', () => {
  test('tag gives the tag that removed this very entry, once', async () => {
    const f = inMemory()('f', async (id) => id, { tags: (id) => ['all', `tag:${id}`] });
    await Promise.all([f(1), f(2)]);
    heard();
    f.invalidateTag('tag:1');
    f.invalidateTag('all');
    await Promise.all([f(1), f(2), f(3)]);
    f.clear();
    await f(1);
    expect(heard()).toEqual(['f tag tag:1', 'f tag all', 'f missing', 'f missing']);
  });

  test('an entry that was swept for another call has expired, and an evicted one is missing', async () => {
    fakeTime();
    const f = inMemory()('f', async (id) => id, { maxAge: 10, cache: lruCache({ max: 2 }) });
    await f(1);
    jest.advanceTimersByTime(20);
    for (const id of [2, 1, 3, 2]) await f(id);
    expect(heard()).toEqual(['f missing', 'f missing', 'f expired', 'f missing', 'f missing']);
  });

  test('expired, by the deadline of a ttlCache', async () => {
    fakeTime();
    const f = inMemory()('f', async () => 1, { cache: ttlCache({ maxAge: 10 }) });
    await f();
    jest.advanceTimersByTime(20);
    await f();
    expect(heard()).toEqual(['f missing', 'f expired']);
  });

  test('nothing is remembered without a listener', async () => {
    const f = inMemory()('f', async () => 1, { tags: () => ['a'] });
    stop();
    await f();
    f.invalidateTag('a');
    stop = onRun((run) => runs.push(run));
    await f();
    expect(heard()).toEqual(['f missing']);
  });

  test('a tag that is invalidated during the run keeps the result out', async () => {
    const f = inMemory()('f', async () => void f.invalidateTag('a'), { tags: () => ['a'] });
    await f();
    expect(refusals()).toEqual([INVALIDATED]);
  });

  test('a decorated method has its own name', async () => {
    class Shop {
      @memoized({ maxAge: 1000 })
      async price(id) {
        return id;
      }
    }
    await new Shop().price(1);
    expect(heard()).toEqual(['price missing']);
  });
});

describe.each([
  ['memoizeAsync', (group) => inMemory({ group })],
  ['memoize', (group) => byMemoize({ group })],
  ['persist', (group) => onStore(undefined, { group })],
])('an async member by %s', (kind, open) => {
  test('tag names the tag, and call the inner function', async () => {
    const group = createGroup();
    const make = open(group);
    let value = 0;
    const inner = make('inner', async () => (group.dependsOn('other', 'group'), ++value));
    const outer = make('outer', async () => inner());
    await outer();
    expect(refusals()).toEqual([undefined, undefined]);
    await group.invalidateTag('group');
    await outer();
    expect(heard()).toEqual(['inner tag group', 'outer call inner']);
  });

  test("memokit's own tags are no details", async () => {
    const group = createGroup();
    const make = open(group);
    let value = 0;
    const inner = make('inner', async () => ++value);
    const outer = make('outer', async () => inner());
    await outer();
    for (const change of [() => inner.delete(), () => inner.clear()]) {
      heard();
      await change();
      await outer();
      expect(heard()).toEqual(['inner missing', 'outer call inner']);
    }
    await group.clear();
    await outer();
    expect(heard()).toEqual(['inner missing', 'outer missing']);
  });

  test('a caller of a failure names the function whose control was used', async () => {
    const make = open(createGroup());
    const inner = make('inner', async () => Promise.reject(new Error('down')));
    const outer = make('outer', async () => inner().catch(() => 0));
    await outer();
    heard();
    await inner.delete();
    await outer();
    expect(heard()).toEqual(['inner missing', 'outer call inner']);
  });

  test.each(['a watcher', 'a later look'])('file names the file that %s finds changed', async (finder) => {
    fakeTime();
    const folder = temporaryFolder();
    const files = ['a', 'b', 'c'].map((name) => join(folder, name));
    for (const file of files) writeFileSync(file, 'old');
    for (const file of files) utimesSync(file, 1, 1);
    const f = open(createGroup())('f', async () => {
      for (const file of files) await dependsOnFile(file);
    });
    jest.advanceTimersByTime(10_000);
    await f();
    writeFileSync(files[1], 'newer');
    if (finder === 'a watcher') invalidateFile(files[1]);
    else jest.advanceTimersByTime(2000);
    await f();
    expect(heard()).toEqual(['f missing', `f file ${files[1]}`]);
  });

  test('an invalidation during the run keeps the result out', async () => {
    const group = createGroup();
    await open(group)('f', async () => (group.dependsOn('a'), await setImmediate(), group.invalidateTag('a')))();
    expect(refusals()).toEqual([INVALIDATED]);
  });

  if (kind !== 'persist') {
    test('input', async () => {
      const group = createGroup();
      const input = group.input(1);
      const f = open(group)('f', async () => input.get());
      await f();
      input.set(2);
      await f();
      expect(heard()).toEqual(['f missing', 'f input']);
    });
  }
});

describe('a synchronous member', () => {
  test('input, tag and call, and a step that is repeated without its reader', async () => {
    const group = createGroup();
    const make = byMemoize({ group });
    const input = group.input(1);
    const sign = make('sign', () => (group.dependsOn('a'), Math.sign(input.get())));
    const label = make('label', () => `${sign()}`);
    label();
    expect(refusals()).toEqual([undefined, undefined]);
    input.set(2);
    label();
    expect(heard()).toEqual(['sign input']);
    input.set(-1);
    label();
    expect(heard()).toEqual(['sign input', 'label call sign']);
    await group.invalidateTag('a');
    label();
    expect(heard()).toEqual(['sign tag a']);
  });

  test('expired, for its own caller and for a reader', () => {
    fakeTime();
    const make = byMemoize({ group: createGroup() });
    const inner = make('inner', () => 1, { cache: ttlCache({ maxAge: 10 }) });
    const outer = make('outer', () => inner());
    outer();
    heard();
    for (const f of [outer, inner]) {
      jest.advanceTimersByTime(20);
      f();
    }
    expect(heard()).toEqual(['inner expired', 'inner expired']);
  });

  test('a throw has its error', () => {
    const f = byMemoize({ group: createGroup() })('f', () => JSON.parse('{'));
    expect(f).toThrow();
    expect(runs).toMatchObject([{ error: { name: 'SyntaxError' }, notStored: 'the run failed' }]);
  });
});

describe.each([
  ['with tags', () => ({ tags: () => ['other', 'product:7'] })],
  ['in a group', () => ({ tags: () => ['other', 'product:7'], group: createGroup() })],
])('on a store, %s', (_, optionsOf) => {
  function open(fn = async () => 1, store = lockingStore()) {
    const { tags, ...shared } = optionsOf();
    const persist = initMemoize(store, { name: `app${applications++}`, version: '1', onError() {}, ...shared });
    return { persist, store, f: persist(fn, 'f', { tags }) };
  }

  test('tag', async () => {
    const { f, persist } = open();
    await f();
    await persist.invalidateTag('product:7');
    await f();
    expect(heard()).toEqual(['f missing', 'f tag product:7']);
  });

  test('args are those of the call, though the function changes them', async () => {
    const make = onStore();
    await make('min', async (list) => list.sort()[0])([2, 1]);
    await make('keyed', async () => 1, { key: ({ id }) => id })({ id: 5 });
    await make('dated', async () => 1)(new Date(5));
    expect(runs.map(({ args }) => args)).toEqual([[[2, 1]], [{ id: 5 }], [new Date(5)]]);
  });

  test('damaged', async () => {
    const { f, store } = open();
    await f();
    const [, entry] = [...store.entries].at(-1);
    entry[entry.length - 1] ^= 1;
    await f();
    expect(runs.filter((run) => run.notStored)).toEqual([]);
    expect(heard()).toEqual(['f missing', 'f damaged']);
  });

  test('store failure', async () => {
    await open(undefined, lockingStore({ before: () => Promise.reject(new Error('down')) })).f();
    expect(runs).toMatchObject([{ reason: 'store failure', notStored: 'the store failed' }]);
  });

  test('a result that cannot be encoded, or is too large', async () => {
    const { f } = open(async () => () => {});
    await Promise.all([f(), f()]);
    await open(async () => 'x'.repeat(5000), { ...lockingStore(), maxBytes: 1000 }).f();
    expect(refusals()).toEqual(['it cannot be encoded', 'it cannot be encoded', 'it is too large for the store']);
  });

  test('a stream is told of when it ends, and is not stored unless it is read to its end', async () => {
    const { f } = open(async function* () {
      yield* [1, 2, 3];
    });
    const partly = await f();
    await partly.next();
    expect(runs).toEqual([]);
    await partly.return();
    await sleep(20);
    for await (const chunk of await f()) expect(chunk).toBeGreaterThan(0);
    expect(refusals()).toEqual(['the stream was not read to its end', undefined]);
  });
});

describe('persisted members', () => {
  test('a step is repeated without its reader', async () => {
    const file = join(temporaryFolder(), 'a');
    writeFileSync(file, 'old');
    const make = onStore(undefined, { group: createGroup(), keepArgs: true });
    const step = make('step', async (path) => (await dependsOnFile(path), 'the same'));
    const reader = make('reader', async () => step(file));
    await reader();
    heard();
    writeFileSync(file, 'newer');
    await reader();
    expect(heard()).toEqual([`step file ${file}`]);
  });

  test('a file that changes during the run keeps the result out', async () => {
    const path = join(temporaryFolder(), 'a');
    await onStore(undefined, { group: createGroup() })('f', async () => (await dependsOnFile(path), mkdirSync(path)))();
    expect(refusals()).toEqual(['a file changed after it was read']);
  });

  test('a caller of a refused result is not said to have read an expired one', async () => {
    const make = onStore(undefined, { group: createGroup() });
    const inner = make('inner', async () => 1, { shouldCache: () => false });
    await make('outer', async () => inner())();
    expect(refusals()).toEqual(['shouldCache refused it', 'a result that it read may not be cached']);
  });

  test('an input keeps the result out', async () => {
    const group = createGroup();
    const input = group.input(1);
    await onStore(undefined, { group })('f', async () => input.get())();
    expect(refusals()).toEqual([expect.stringMatching(/^it has read an input/)]);
  });
});

describe('a listener', () => {
  test('that throws or rejects breaks no call and no other listener', async () => {
    const later = jest.fn();
    const stops = [onRun(() => JSON.parse('{')), onRun(async () => JSON.parse('{')), onRun(later)];
    const one = () => 1;
    const functions = [memoizeAsync(one), memoize(one, { group: createGroup() }), onStore()('one', one)];
    expect(await Promise.all(functions.map((f) => f()))).toEqual([1, 1, 1]);
    stops.forEach((end) => end());
    await functions[0](2);
    expect(later).toHaveBeenCalledTimes(3);
  });

  test('reads for nobody', () => {
    const group = createGroup();
    const input = group.input(1);
    const inner = byMemoize({ group })('inner', () => 1);
    const outer = byMemoize({ group })('outer', () => inner());
    const end = onRun(() => input.get());
    outer();
    end();
    heard();
    input.set(2);
    outer();
    expect(heard()).toEqual([]);
  });

  test('does not hear of a run that began before there was any', async () => {
    stop();
    const gate = deferred();
    const call = memoizeAsync(() => gate.promise)();
    stop = onRun((run) => runs.push(run));
    gate.resolve(1);
    await call;
    expect(runs).toEqual([]);
  });

  test('must be a function', () => {
    expect(() => onRun('log')).toThrow(/onRun takes a function/);
  });
});
