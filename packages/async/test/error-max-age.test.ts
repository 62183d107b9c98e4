import { memoizeAsync } from '@memokit/async';
import { lruCache } from '@memokit/caches';
import { createGroup } from '@memokit/group';
import { memoized } from '@memokit/scopes';
import { flush, manual, manualClock, outcomeOf } from '../../../test/support/async';

const failed = (promise) =>
  promise.then(
    () => 'no failure',
    ({ message }) => message,
  );

function failing(options?) {
  const clock = manualClock();
  let runs = 0;
  const fn = async () => Promise.reject(new Error(`run ${++runs}`));
  return { clock, f: memoizeAsync(fn, { errorMaxAge: 100, now: clock.now, ...options }) };
}

test.each([
  {},
  { maxAge: 0 },
  { maxAge: () => 1e6 },
  { cacheRejections: true },
  { staleIfError: 1e6 },
  { key: String },
])('under %p, callers get the same promise until errorMaxAge has passed', async (options) => {
  const { f, clock } = failing(options);
  const first = f(1);
  expect(await failed(first)).toBe('run 1');
  clock.time = 99;
  expect([f(1) === first, f.has(1), f.stats().runs]).toEqual([true, true, 1]);
  clock.time = 100;
  expect([f.has(1), f.size(), await failed(f(1))]).toEqual([false, 0, 'run 2']);
});

test('0 keeps nothing, also beside cacheRejections', async () => {
  const { f } = failing({ errorMaxAge: 0, cacheRejections: true });
  expect([await failed(f(1)), await failed(f(1))]).toEqual(['run 1', 'run 2']);
});

test.each([
  ['a function that throws at once', () => JSON.parse('{'), {}],
  ['a timeout', () => new Promise(() => {}), { timeout: 1 }],
  ['an error of a callback', async () => 1, { tags: () => JSON.parse('{') }],
])('%s is kept too', async (_, fn, options) => {
  const f = memoizeAsync(fn, { errorMaxAge: 1e6, ...options });
  const first = f();
  await expect(first).rejects.toThrow(/JSON|timed out/);
  expect(f()).toBe(first);
});

test("a caller's abort is not kept", async () => {
  const { fn, runs } = manual();
  const f = memoizeAsync(fn, { errorMaxAge: 1e6, abortable: true });
  const controller = new AbortController();
  const call = failed(f(1, controller.signal));
  controller.abort(new Error('left'));
  runs[0].reject(controller.signal.reason);
  expect(await call).toBe('left');
  await flush();
  expect(f.has(1)).toBe(false);
});

test.each(['staleIfError', 'staleWhileRevalidate'])(
  'a value under %s comes first, and the failure after it',
  async (option) => {
    const { f, clock } = failing({ maxAge: 10, [option]: 1000 });
    f.set([1], 'old');
    clock.time = 20;
    expect([await f(1), await flush(), await f(1)]).toEqual(['old', undefined, 'old']);
    clock.time = 2000;
    expect([await failed(f(1)), await failed(f(1))]).toEqual(['run 2', 'run 2']);
  },
);

test('a refresh that fails leaves the fresh value', async () => {
  const { f } = failing();
  f.set([1], 'fresh');
  expect([await failed(f.refresh(1)), await f(1)]).toEqual(['run 1', 'fresh']);
});

test.each([
  ['delete', (f) => f.delete(1)],
  ['clear', (f) => f.clear()],
  ['refresh', (f) => failed(f.refresh(1))],
  ['invalidateTag', (f) => f.invalidateTag('any')],
  ['deleteWhere on the arguments', (f) => f.deleteWhere(([id]) => id === 1)],
  ['deleteWhere on the value', (f) => f.deleteWhere((_, user) => user.isAdmin)],
])('%s removes it', async (_, remove) => {
  const { f } = failing({ tags: () => [] });
  await failed(f(1));
  await remove(f);
  expect([await failed(f(1)), await failed(f(1))]).toEqual(['run 2', 'run 2']);
});

test('deleteWhere spares the failure of other arguments', async () => {
  const { f } = failing();
  await failed(f(1));
  expect([f.deleteWhere(([id]) => id === 2), f.has(1)]).toEqual([0, true]);
});

test('failures count for the bound of the cache', async () => {
  const { f } = failing({ cache: lruCache({ max: 3 }) });
  for (let id = 0; id < 10; id++) await failed(f(id));
  expect(f.size()).toBe(3);
});

test('in a group, a change of what the failed run read removes it, and its expiry reaches those who caught it', async () => {
  const [group, clock] = [createGroup(), manualClock()];
  const host = group.input('down');
  let runs = 0;
  const connect = async () => Promise.reject(new Error(`${host.get()} ${++runs}`));
  const load = memoizeAsync(connect, { group, errorMaxAge: 100, now: clock.now });
  const page = memoizeAsync(() => failed(load()), { group });
  expect([await page(), await page()]).toEqual(['down 1', 'down 1']);
  host.set('other');
  expect([await page(), await page()]).toEqual(['other 2', 'other 2']);
  clock.time = 100;
  expect(await page()).toBe('other 3');
});

test('the decorator takes it', async () => {
  class Api {
    @memoized({ errorMaxAge: 1e6 })
    async load() {
      throw new Error('down');
    }
  }
  const api = new Api();
  const first = api.load();
  expect([await failed(first), api.load() === first]).toEqual(['down', true]);
});

test.each([-1, '1', NaN])('%p is refused', (errorMaxAge) => {
  expect(() => memoizeAsync(() => 1, { errorMaxAge })).toThrow('errorMaxAge takes 0 or more milliseconds');
});

test.each([
  ['invalidateTag', (f) => f.invalidateTag('unrelated'), true],
  ['deleteWhere of other arguments', (f) => f.deleteWhere(([id]) => id === 2), true],
  ['deleteWhere of its arguments', (f) => f.deleteWhere(([id]) => id === 1), false],
  ['delete', (f) => f.delete(1), false],
])('after %s during the run, the failure is kept or not as that covers it', async (_, invalidate, isKept) => {
  const { fn, runs } = manual();
  const f = memoizeAsync(fn, { errorMaxAge: 1e6, tags: () => [] });
  const first = f(1);
  invalidate(f);
  // React may render again meanwhile.
  void outcomeOf(f(1));
  runs[0].reject(new Error('down'));
  expect([await failed(first), f(1) === first]).toEqual(['down', isKept]);
});
