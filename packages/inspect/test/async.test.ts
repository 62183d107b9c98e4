import { memoizeAsync } from '@memokit/async';
import { lruCache, ttlCache } from '@memokit/caches';
import { inspect } from '@memokit/inspect';
import { shallowArgs } from '@memokit/keys';
import fc from 'fast-check';
import { flush, manual, outcomeOf } from '../../../test/support/async';

const nonZero = (counts) => Object.fromEntries(Object.entries(counts).filter(([, n]) => n > 0));
const missesOf = (f) => nonZero(f.report().misses);
const countsOf = (f) => nonZero(f.report().async);
const pass = (ms) => jest.advanceTimersByTimeAsync(ms);
const slowly = (id) => new Promise((resolve) => setTimeout(resolve, 100, id));
const echo = async (id) => id;
const failing = () => Promise.reject(new Error('down'));

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

test('an option of memoizeAsync chooses its engine, even if it is undefined', async () => {
  expect(inspect((n) => n, {})(1)).toBe(1);
  expect(inspect(echo).report()).not.toHaveProperty('async');
  await expect(inspect((n) => n, { maxAge: Infinity })(1)).resolves.toBe(1);
  expect(Object.keys(inspect(echo, { timeout: undefined }))).toEqual([...Object.keys(memoizeAsync(echo)), 'report']);
  expect(() => inspect(echo, { timeout: -1 })).toThrow(/^timeout takes/);
  expect(() => inspect(echo, { timeout: 1, ttl: 1 })).toThrow('ttl is not an option (use maxAge)');
});

test.each([
  { maxAge: 10, staleWhileRevalidate: 10, staleIfError: 30, cache: lruCache({ max: 2 }) },
  { maxAge: 20, errorMaxAge: 10, timeout: 15, key: String },
  { abortable: true, equals: shallowArgs, shouldCache: (n) => n % 3 > 0 },
])('behaves as memoizeAsync does, and counts as stats() does, with %j', async (options) => {
  const types = 'call call call call resolve resolve reject wait refresh delete set clear invalidateTag has'.split(' ');
  async function play(memoizer, steps) {
    const { fn, runs: unsettled } = manual();
    const f = memoizer(fn, { ...options, tags: (_, [id]) => [id] });
    const log = [];
    for (const [i, [type, id]] of steps.entries()) {
      if (type === 'wait') jest.advanceTimersByTime(8);
      else if (type === 'resolve' || type === 'reject') unsettled.shift()?.[type](i);
      else {
        const result = type === 'call' ? f(id) : type === 'set' ? f.set([id], i) : f[type](id);
        outcomeOf(Promise.resolve(result)).then((outcome) => log.push([i, outcome]));
      }
      await flush();
    }
    jest.clearAllTimers();
    return [{ log, stats: f.stats() }, f];
  }
  const step = fc.tuple(fc.constantFrom(...types), fc.constantFrom('a', 'a', 'b', 'c'));
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 50 }), async (steps) => {
      const [expected] = await play(memoizeAsync, steps);
      const [seen, f] = await play(inspect, steps);
      const { hits, calls, misses } = f.report();
      expect(seen).toEqual(expected);
      expect({ hits, misses: calls - hits }).toEqual({ hits: seen.stats.hits, misses: seen.stats.misses });
      if (!options.cache) expect(misses.evicted).toBe(0);
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('joined calls, hits and stale answers each save the run that made their value', async () => {
  const f = inspect(slowly, { maxAge: 1000, staleWhileRevalidate: 1000 });
  f(1);
  f(1);
  await pass(100);
  f(1);
  await pass(1000);
  f(1);
  f(1);
  await pass(100);
  expect(f.report()).toMatchObject({ calls: 5, hits: 4, savedMs: 400 });
  expect(countsOf(f)).toEqual({ joined: 1, stale: 2, runs: 2, backgroundRefreshes: 1 });
  expect(`${f.report()}`).toContain('Async: 1 joined calls; 2 stale answers; 2 runs; 1 background refreshes');
  expect(f.report().toHTML()).toContain('background refreshes');
});

test.each([
  ['expired', { maxAge: 10 }, () => pass(10)],
  ['expired', { maxAge: 10 }, (f) => pass(10).then(() => f.size())],
  ['expired', { maxAge: 10, staleIfError: 100 }, () => pass(10)],
  ['expired', { maxAge: 0 }, () => {}],
  ['expired', { timeout: 99, cache: ttlCache({ maxAge: 10 }) }, () => pass(10)],
  ['invalidated', { tags: () => ['all'] }, (f) => f.invalidateTag('all')],
  ['invalidated', { maxAge: 10 }, (f) => f.deleteWhere(() => true)],
  ['invalidated', { maxAge: 10, key: String }, (f) => f.delete(1)],
  ['invalidated', { maxAge: 10, equals: shallowArgs }, (f) => f.delete(1)],
  ['invalidated', { maxAge: 10 }, (f) => f.clear()],
  ['evicted', { maxAge: 10, cache: lruCache({ max: 1 }) }, (f) => f.refresh(2)],
  ['evicted', { maxAge: 10, cache: lruCache({ max: 1 }) }, (f) => [1, 2].map((id) => f.set([id], 0))],
  ['declined', { shouldCache: () => false }, () => {}],
])('a miss counts as %s under %j (%#)', async (cause, options, between) => {
  const f = inspect(echo, options);
  await f(1);
  await between(f);
  await f(1);
  expect(missesOf(f)).toEqual({ newArguments: 1, [cause]: 1 });
});

test('a call that joins a run in vain is one miss', async () => {
  const f = inspect(slowly, { tags: () => ['all'] });
  f(1);
  f.invalidateTag('all');
  f(1);
  await pass(200);
  expect(missesOf(f)).toEqual({ newArguments: 1, invalidated: 1 });
  expect(countsOf(f)).toEqual({ runs: 2 });
});

test('a timeout ends the time that a run takes, and its signal fires', async () => {
  const { fn, runs } = manual();
  const f = inspect(fn, { timeout: 50, abortable: true });
  const outcomes = Promise.all([f(1), f(1)].map(outcomeOf));
  await pass(500);
  expect((await outcomes).map(({ error }) => error.name)).toEqual(['TimeoutError', 'TimeoutError']);
  expect(runs[0].args[1].aborted).toBe(true);
  expect(f.report().savedMs).toBe(50);
  expect(countsOf(f)).toEqual({ joined: 1, runs: 1, failures: 1, timeouts: 1 });
});

test("a caller's signal is no part of the key, and its abort is no failure of the function", async () => {
  const f = inspect(slowly, { abortable: true });
  const controller = new AbortController();
  const outcome = outcomeOf(f(1, controller.signal));
  controller.abort('left');
  expect(await outcome).toEqual({ error: 'left' });
  f(1, new AbortController().signal);
  expect(missesOf(f)).toEqual({ newArguments: 1, failed: 1 });
  expect(countsOf(f)).toEqual({ runs: 2 });
});

test('a failed background refresh is a failure, and the later miss is for the age of the value', async () => {
  const f = inspect(jest.fn(failing).mockResolvedValueOnce('old'), { maxAge: 10, staleWhileRevalidate: 10 });
  await f();
  await pass(10);
  expect(await f()).toBe('old');
  await pass(10);
  await expect(f()).rejects.toThrow('down');
  expect(missesOf(f)).toEqual({ newArguments: 1, expired: 1 });
  expect(countsOf(f)).toEqual({ stale: 1, runs: 3, backgroundRefreshes: 1, failures: 2 });
});

let version = 0;
const changing = async () => version++;

test.each([
  ['maxAge', 'Raise maxAge or staleWhileRevalidate', slowly, { maxAge: 10 }],
  ['errorMaxAge', 'set errorMaxAge', failing, { maxAge: 10 }],
  ['errorMaxAge', 'raise errorMaxAge', failing, { errorMaxAge: 10 }],
  ['timeout', '100.0% of runs timed out after 50 ms', slowly, { timeout: 50 }],
  ['max', 'Room for 3', slowly, { timeout: 500, cache: lruCache({ max: 2 }) }],
  ['remove', 'set maxAge', changing, { timeout: 500, verify: 1 }],
  ['keep', 'lower maxAge', () => slowly(version++), { maxAge: 1e6, verify: 1 }],
  ['keep', 'Keep it as it is', (id, signal) => slowly(id + signal.aborted), { abortable: true, verify: 1 }],
])('advises %s: %s', async (kind, text, fn, options) => {
  const f = inspect(fn, options);
  for (let i = 0; i < 21; i++) await Promise.all([outcomeOf(f(i % 3)), pass(200)]);
  expect(f.report().advice).toMatchObject({ kind, text: expect.stringContaining(text) });
  expect(f.report().verification.checked).toBe(options.verify ? 18 : 0);
});

test('verify ignores a check that fails', async () => {
  const fn = jest.fn(failing).mockResolvedValueOnce('value');
  const f = inspect(fn, { maxAge: Infinity, verify: 1 });
  expect([await f(), await f()]).toEqual(['value', 'value']);
  await flush();
  expect(fn).toHaveBeenCalledTimes(2);
  expect(nonZero(f.report().verification)).toEqual({});
});
