import { createHash, randomUUID } from 'node:crypto';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { deferred } from '../async';
import { bytesOf, chunksOf, digestOf } from '../streams';
import { logSuite } from './log-suite';
import { closeStores, openStore, startUser } from './stores';

const MIB = 2 ** 20;
const newName = () => randomUUID().slice(0, 8);

/**
 * What every store must do. `specOf` describes it to `openStore`; the rest says where it differs from a store
 * that lists, takes streams of any size, is shared between processes, has no logs, and is a `Store` rather than a blob store.
 * `secondOf` adds what a second process needs to find the first.
 */
export function storeSuite(
  specOf,
  { lists = true, buffers = false, isShared = true, isBlobStore = false, hasLogs = false, secondOf = () => ({}) } = {},
) {
  let opened, errors;
  beforeAll(async () => (opened = await openStore(specOf())));
  afterAll(closeStores);
  beforeEach(() => (errors = []));
  afterEach(() => expect(errors).toEqual([]));
  const testIf = (condition) => (condition ? test : Object.assign(() => {}, { each: () => () => {} }));

  /** A persisted function under a new name, whose `mock.calls` are the runs. */
  function make(fn, options = {}, name = newName()) {
    const onError = (error) => errors.push(error.code ?? error);
    const spy = jest.fn(fn);
    return Object.assign(opened.init({ onError })(spy, name, options), {
      runs: () => spy.mock.calls.length,
      id: name,
    });
  }

  test.each([
    ['bytes', () => Buffer.from([0x89, 0x50, 0xff])],
    ['a Date', () => ({ at: new Date(0) })],
    ['undefined', () => undefined],
    ['a megabyte of text', () => 'é'.repeat(MIB / 2)],
  ])('a hit is the same as the miss: %s', async (_, value) => {
    const f = make(value);
    expect([await f(), await f(), f.runs()]).toEqual([value(), value(), 1]);
  });

  test('has, refresh and delete', async () => {
    let runs = 0;
    const f = make(() => ++runs);
    expect([await f.has(1), await f(1), await f(2), await f.has(1)]).toEqual([false, 1, 2, true]);
    expect([await f.refresh(1), await f(1)]).toEqual([3, 3]);
    expect([await f.delete(1), await f.delete(1), await f(1), await f(2)]).toEqual([true, false, 4, 2]);
  });

  test.each([0.5, 30 * 86_400_000, 1e300])('a maxAge of %d is taken', async (maxAge) => {
    const f = make(() => 1, { maxAge });
    await f();
    await sleep(3);
    expect(await f.has()).toBe(maxAge > 1);
  });

  test('awkward names work, and stay apart', async () => {
    const [long, version] = ['n'.repeat(1000), newName()];
    const all = ['../../x', '..', long, `${long}2`, 'Aa', 'aA', 'con', "'; DROP --*?[\\%", '日本\ud800'];
    const fns = all.map((name) => make(() => name, { version }, name));
    for (let round = 0; round < 2; round++) expect(await Promise.all(fns.map((f) => f()))).toEqual(all);
    expect(fns.map((f) => f.runs())).toEqual(all.map(() => 1));
  });

  test.each([0, 16 * 1024, 64 * 1024 + 1, 100 * MIB])(
    'a stream of %i bytes is whole, on miss and hit',
    async (size) => {
      const f = make(() => bytesOf(size));
      const whole = await digestOf(bytesOf(size));
      expect([await digestOf(await f()), await digestOf(await f())]).toEqual([whole, whole]);
      const isTooLarge = buffers && size > 32 * MIB;
      expect([f.runs(), errors.splice(0)]).toEqual(
        isTooLarge ? [2, ['ERR_MEMOKIT_TOO_LARGE', 'ERR_MEMOKIT_TOO_LARGE']] : [1, []],
      );
      await f.delete();
    },
    120_000,
  );

  test('a stream that fails halfway gives its reader the error, and stores nothing', async () => {
    async function* failing() {
      yield* bytesOf(12 * MIB);
      throw new Error('halfway');
    }
    const f = make(() => Readable.from(failing()));
    await expect(digestOf(await f())).rejects.toThrow('halfway');
    expect(await f.has()).toBe(false);
  });

  test('a load that began before delete is not stored, and not joined', async () => {
    const [began, slow] = [deferred(), deferred()];
    const f = make(() => (f.runs() > 1 ? 'new' : (began.resolve(), slow.promise)));
    const before = f();
    await began.promise;
    await f.delete();
    const after = await f();
    slow.resolve('old');
    expect([await before, after, await f(), f.runs()]).toEqual(['old', 'new', 'new', 2]);
  });

  const keyOf = (f, ...args) =>
    `memokit/app/1/${f.id}/latest/${createHash('sha1').update(JSON.stringify(args)).digest('hex')}`;
  async function damage(key, change) {
    const body = await opened.store.get(key);
    await opened.store.set(key, change(ArrayBuffer.isView(body) ? body : Buffer.concat(await chunksOf(body))));
  }

  testIf(!isBlobStore).each([
    ['emptied', () => Buffer.alloc(0)],
    ['cut short', (bytes) => bytes.subarray(0, -1)],
    ['followed by junk', (bytes) => Buffer.concat([bytes, Buffer.from('junk')])],
  ])('an entry that is %s is a miss, and is repaired', async (_, change) => {
    const f = make(() => 'value');
    await f();
    await damage(keyOf(f), change);
    expect([await f(), await f(), f.runs(), errors.splice(0)]).toEqual(['value', 'value', 2, ['ERR_MEMOKIT_DAMAGED']]);
  });

  testIf(lists)('clear removes the entries of one function and version', async () => {
    const f = make(() => 1);
    const others = [make(() => 1, { version: '2' }, f.id), make(() => 1, { version: null }, f.id)];
    for (const fn of [f, ...others]) await Promise.all([fn(1), fn(2)]);
    const held = () => Promise.all([f, ...others].map(async (fn) => (await fn.has(1)) + (await fn.has(2))));
    await others[1].clear();
    expect(await held()).toEqual([2, 2, 0]);
    await f.clear();
    expect(await held()).toEqual([0, 2, 0]);
  });

  testIf(lists)('prune removes what is damaged, then the oldest', async () => {
    const f = make(() => 'x'.repeat(1000));
    for (const key of [1, 2, 3, 4]) await f(key).then(() => sleep(2));
    if (isBlobStore) await f.delete(3);
    else await damage(keyOf(f, 3), (bytes) => bytes.subarray(0, 100));
    expect([await f.prune(), await f.prune({ maxBytes: 2500 })]).toEqual([isBlobStore ? 0 : 1, 1]);
    expect(await Promise.all([1, 2, 3, 4].map((key) => f.has(key)))).toEqual([false, true, false, true]);
  });

  testIf(lists && !isBlobStore)(
    'a deep list gives all the deeper keys or none, and nothing beside its prefix',
    async () => {
      const top = `memokit/${newName()}`;
      const [direct, ...deeper] = ['', 'b/', 'b/c/', '~tags/'].map((folder) => `${top}/${folder}${'a'.repeat(40)}`);
      for (const key of [direct, ...deeper, `${top}x/a`]) await opened.store.set(key, Buffer.of(1));
      await opened.store.locks?.acquire(deeper[0], { owner: 'a'.repeat(32), term: 'a'.repeat(32) }, 60_000);
      const keys = Array.from(await chunksOf(opened.store.list(`${top}/`, true)), ({ key }) => key).sort();
      expect(keys).toEqual(opened.store.logs || keys.length > 1 ? [direct, ...deeper] : [direct]);
    },
  );

  test('an invalidation renews what has the tag, and nothing else', async () => {
    const [a, b] = [newName(), newName()];
    const f = make(() => f.runs(), { tags: (_, [tag]) => [tag] });
    const [, first] = await Promise.all([f(a), f(b)]);
    await f.invalidateTag(a);
    expect([await f(b), await f(a), await f(a), f.runs()]).toEqual([first, 3, 3, 3]);
  });

  testIf(lists)('prune spares the tags of other functions', async () => {
    const [f, other] = [make(() => 1, { tags: () => ['f'] }), make(() => 1, { tags: () => ['other'] })];
    await other();
    await f.prune();
    expect(await other.has()).toBe(true);
  });

  if (hasLogs) describe('its logs', () => logSuite(() => opened.store));

  testIf(!lists).each(['clear', 'prune'])('%s says that the store cannot list', async (control) => {
    await expect(make(() => 1)[control]()).rejects.toThrow(`${control}() needs a store that can list`);
  });

  testIf(isShared)('a second process gets a hit', async () => {
    const f = make(() => new Map([['from', 'the first']]));
    await f({ a: 1, b: 2 });
    const body = `const f = init()(() => new Map(), '${f.id}'); console.log((await f({ b: 2, a: 1 })).get('from'));`;
    expect(await startUser({ ...specOf(), ...secondOf(opened) }, body).nextLine()).toBe('the first');
  });
}
