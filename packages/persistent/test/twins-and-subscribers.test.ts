import { writeFileSync } from 'node:fs';
import { memoizeAsync } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { dependsOnFile, initMemoize } from '@memokit/persistent';
import { memoize } from '@memokit/presets';
import { flush, until } from '../../../test/support/async';
import { temporaryFolder } from '../../../test/support/processes';
import { lockingStore } from './setting';

beforeEach(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));
afterEach(() => jest.restoreAllMocks());

/** One copy of a user's module. */
function load(name, store, source) {
  const group = createGroup({ name });
  const onError = jest.fn();
  const persist = initMemoize({ ...store }, { name: 'app', version: '1', group, onError });
  const price = persist(async () => (group.dependsOn('x'), source.price), 'price');
  return { group, persist, price, onError };
}

describe('groups of one name', () => {
  test.each(['invalidateTag', 'clear'])("%s in a copy without stores reaches the other's store", async (control) => {
    const [store, source] = [lockingStore(), { price: 1 }];
    const { price } = load(control, store, source);
    await price();
    source.price = 2;
    await createGroup({ name: control })[control]('x');
    expect(await load(undefined, store, source).price()).toBe(2);
  });

  test('two copies on one store both hear persist.invalidateTag at once, and store again', async () => {
    const [store, source] = [lockingStore(), { price: 1 }];
    const copies = [load('two', store, source), load('two', store, source)];
    const pages = copies.map(({ group, price }) => memoizeAsync(() => price(), { group }));
    for (const page of pages) await page();
    source.price = 2;
    const told = copies[0].persist.invalidateTag('x');
    expect(await pages[1]()).toBe(2);
    await told;
    expect(await pages[0]()).toBe(2);
    await until(() => copies[1].price.has());
  });

  /** A copy with a client of its own for the store. */
  function connect(name, store, source) {
    let isClosed = false;
    const request =
      (method) =>
      (...args) =>
        isClosed ? Promise.reject(new Error('closed')) : store[method](...args);
    const client = { ...store, get: request('get'), set: request('set'), delete: request('delete') };
    return { ...load(name, client, source), close: () => (isClosed = true) };
  }

  test.each(['invalidateTag', 'clear'])('%s succeeds when a reload has closed the old client', async (control) => {
    const [name, store, source] = [`reloaded ${control}`, lockingStore(), { price: 1 }];
    const old = connect(name, store, source);
    await old.price();
    old.close();
    const current = connect(name, store, source);
    source.price = 2;
    await current.group[control]('x');
    expect(await load(undefined, store, source).price()).toBe(2);
    current.close();
    await expect(old.group[control]('x')).rejects.toThrow('closed');
  });

  test('a copy that is loaded during an invalidation was not told, and so hides no failure', async () => {
    const store = lockingStore();
    const old = connect('late', store, {});
    old.close();
    const told = old.group.invalidateTag('x');
    connect('late', store, {});
    await expect(told).rejects.toThrow('closed');
  });

  test("the failure of an older twin's store counts if no newer twin has its functions", async () => {
    const older = connect('apart', lockingStore(), {});
    const group = createGroup({ name: 'apart' });
    initMemoize(lockingStore(), { name: 'app', version: '1', group })(() => 1, 'stock');
    older.close();
    await expect(group.invalidateTag('x')).rejects.toThrow('closed');
    expect(older.onError).not.toHaveBeenCalled();
  });

  test("a result that has read a twin's tag is stored", async () => {
    const { persist, onError } = load('read', lockingStore(), {});
    const twin = createGroup({ name: 'read' });
    const inner = memoize(() => (twin.dependsOn('y'), 1), { group: twin });
    const outer = persist(async () => inner(), 'outer');
    await outer();
    expect([await outer.has(), onError.mock.calls]).toEqual([true, []]);
    await twin.invalidateTag('y');
    expect(await outer.has()).toBe(false);
  });
});

describe('a subscriber', () => {
  test.each([
    ['delete', ({ price }) => price.delete(), [2]],
    ['clear', ({ price }) => price.clear(), [2]],
    ['refresh', ({ price }) => price.refresh(), [2]],
    ['invalidateTag', ({ persist }) => persist.invalidateTag('x'), [2, 2]],
  ])("reads the new value when it hears of a persisted member's %s", async (_, act, expected) => {
    const source = { price: 1 };
    const shop = load(undefined, lockingStore(), source);
    const seen = [];
    shop.group.subscribe(() => seen.push(shop.price()));
    await shop.price();
    source.price = 2;
    await act(shop);
    expect(await Promise.all(seen)).toEqual(expected);
  });

  test.each(['persisted', 'in memory'])('hears once of a changed file that a member %s finds', async (kind) => {
    const path = `${temporaryFolder()}/file`;
    const { group, persist } = load(undefined, lockingStore(), {});
    const fn = () => dependsOnFile(path).then(() => 1);
    const f = kind === 'persisted' ? persist(fn, 'f') : memoizeAsync(fn, { group });
    const looks = [];
    group.subscribe(() => looks.push(f.has()));
    await f();
    writeFileSync(path, 'new');
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 5000);
    expect(await f.has()).toBe(false);
    await until(() => looks.length > 0);
    await looks[0];
    await f();
    await flush();
    expect(looks).toHaveLength(1);
  });
});
