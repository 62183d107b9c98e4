import { memoizeAsync } from '@memokit/async';
import { flush, manual, manualClock, outcomeOf } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';

describe.each(configurations)('$name, $mode', ({ options, holds, agesByValue }) => {
  function make(more = {}) {
    const clock = manualClock();
    const errors = [];
    const { fn, runs } = manual();
    const f = memoizeAsync(fn, { ...options, now: clock.now, onError: (error) => errors.push(error), ...more });
    /** Stores `value` by a call. */
    const fill = (value, ...args) => {
      const promise = f(...args);
      runs.at(-1).resolve(value);
      return promise;
    };
    return { f, runs, clock, errors, fill };
  }
  const testMany = holds > 1 ? test : test.skip;

  test('concurrent callers share one run, and a hit is the stored promise', async () => {
    const { f, runs } = make();
    const calls = [f(1), f(1)];
    runs[0].resolve('a');
    expect([await Promise.all(calls), runs.length]).toEqual([['a', 'a'], 1]);
    expect(f(1)).toBe(calls[0]);
    f(2);
    expect(f.stats()).toEqual({ hits: 2, misses: 2, stale: 0, runs: 2, failures: 0, runTime: expect.any(Number) });
  });

  test('a caller that retries inside its catch runs the function again', async () => {
    const { f, runs } = make();
    const retried = f(1).catch(() => f(1));
    runs[0].reject(new Error('down'));
    await flush();
    runs[1].resolve('up');
    expect(await retried).toBe('up');
  });

  test('maxAge counts from when the value is there', async () => {
    const { f, runs, clock } = make({ maxAge: 1000 });
    f(1);
    clock.time = 2000;
    f(1);
    clock.time = 3000;
    runs[0].resolve('a');
    await flush();
    clock.time = 3999;
    expect([await f(1), runs.length]).toEqual(['a', 1]);
    clock.time = 4000;
    expect([f.has(1), f(1), runs.length]).toEqual([false, expect.any(Promise), 2]);
  });

  test('maxAge 0 shares only while pending', async () => {
    const { f, runs, fill } = make({ maxAge: 0 });
    f(1);
    await fill('a', 1);
    expect([runs.length, await fill('b', 1)]).toEqual([1, 'b']);
  });

  test('maxAge may come from the value', async () => {
    const { f, clock, fill } = make({ maxAge: (token, [margin]) => token.life - margin });
    await fill({ life: 60 }, 10);
    clock.time = 49;
    expect(f.has(10)).toBe(true);
    clock.time = 50;
    expect(f.has(10)).toBe(false);
  });

  test('staleWhileRevalidate serves the old value while one refresh runs', async () => {
    const { f, runs, clock, fill } = make({ maxAge: 10, staleWhileRevalidate: 10 });
    await fill('old', 1);
    clock.time = 10;
    expect([await f(1), await f(1), runs.length]).toEqual(['old', 'old', 2]);
    clock.time = 20;
    const late = f(1);
    runs[1].resolve('new');
    expect([await late, await f(1), runs.length, f.stats().stale]).toEqual(['new', 'new', 2, 2]);
  });

  test('a failing refresh is reported, and retried after ever longer pauses', async () => {
    const { f, runs, clock, errors, fill } = make({ maxAge: 10, staleWhileRevalidate: 1e6 });
    await fill('old', 1);
    const startedAt = [];
    for (clock.time = 10; clock.time < 1000; clock.time += 10) {
      const before = runs.length;
      expect(await f(1)).toBe('old');
      if (runs.length > before) startedAt.push(clock.time);
      runs.at(-1).reject('down');
      await flush();
    }
    expect([startedAt, errors.length]).toEqual([[10, 110, 310, 710], 4]);
  });

  test('staleIfError stands in for a failure, within its window alone', async () => {
    const { f, runs, clock, errors, fill } = make({ maxAge: 10, staleIfError: 1000 });
    await fill('old', 1);
    clock.time = 10;
    const covered = f(1);
    runs[1].reject('first');
    expect([await covered, errors]).toEqual(['old', ['first']]);
    clock.time = 1009;
    const uncovered = f(1);
    clock.time = 1010;
    runs[2].reject('second');
    await expect(uncovered).rejects.toBe('second');
    expect(errors).toEqual(['first']);
  });

  test('an invalidated value stands in for nothing', async () => {
    const { f, runs, clock, fill } = make({ maxAge: 10, staleIfError: 1000 });
    await fill('old', 1);
    clock.time = 10;
    const call = f(1);
    f.delete(1);
    runs[1].reject('down');
    await expect(call).rejects.toBe('down');
  });

  test('the first of two callers aborts, and the second gets the value', async () => {
    const { f, runs } = make({ abortable: true });
    const [first, second] = [new AbortController(), new AbortController()];
    const calls = [f(1, first.signal), f(1, second.signal)].map(outcomeOf);
    first.abort('left');
    expect(runs[0].args).toEqual([1, expect.objectContaining({ aborted: false })]);
    runs[0].resolve('a');
    expect([await Promise.all(calls), await f(1), runs.length]).toEqual([[{ error: 'left' }, { value: 'a' }], 'a', 1]);
  });

  test('once all callers have left, the function is told and the call forgotten', async () => {
    const { f, runs, errors } = make({ abortable: true });
    const controller = new AbortController();
    const call = outcomeOf(f(1, controller.signal));
    controller.abort('left');
    runs[0].reject(runs[0].args[1].reason);
    expect([await call, runs[0].args[1].aborted, f.has(1)]).toEqual([{ error: 'left' }, true, false]);
    await expect(f(1, controller.signal)).rejects.toBe('left');
    expect([runs.length, errors]).toEqual([1, []]);
  });

  test('shouldCache gives its callers a value that it does not keep', async () => {
    const { f, fill } = make({ shouldCache: (value, [key]) => value !== key });
    expect([await fill(1, 1), f.has(1), await fill(2, 1), f.has(1)]).toEqual([1, false, 2, true]);
  });

  test("an old call's rejection spares the entry that came after clear", async () => {
    const { f, runs, fill } = make();
    const old = outcomeOf(f(1));
    f.clear();
    await fill('new', 1);
    runs[0].reject('old');
    expect([await old, await f(1), runs.length]).toEqual([{ error: 'old' }, 'new', 2]);
  });

  test.each([
    ['delete', (f) => f.delete(1)],
    ['clear', (f) => f.clear()],
  ])('what began before %s is neither joined nor stored', async (_, invalidate) => {
    const { f, runs } = make({ tags: () => ['tag'] });
    const before = f(1);
    invalidate(f);
    const after = f(1);
    runs[1].resolve('new');
    await flush();
    runs[0].resolve('old');
    expect([await before, await after, await f(1), runs.length]).toEqual(['old', 'new', 'new', 2]);
  });

  test.each([
    ['invalidateTag', (f) => f.invalidateTag('tag')],
    ['deleteWhere', (f) => f.deleteWhere((_, value) => value === 'old')],
  ])('what began before %s is neither given to a later caller nor stored', async (_, invalidate) => {
    const { f, runs } = make({ tags: () => ['tag'] });
    const before = f(1);
    invalidate(f);
    const after = f(1);
    runs[0].resolve('old');
    await flush();
    runs[1].resolve('new');
    expect([await before, await after, await f(1), runs.length]).toEqual(['old', 'new', 'new', 2]);
  });

  test('refresh computes anew, and others get the old value meanwhile and if it fails', async () => {
    const { f, runs, fill } = make();
    await fill('old', 1);
    const failing = outcomeOf(f.refresh(1));
    runs[1].reject('down');
    expect([await failing, await f(1)]).toEqual([{ error: 'down' }, 'old']);
    const refreshed = f.refresh(1);
    expect(await f(1)).toBe('old');
    runs[2].resolve('new');
    expect([await refreshed, await f(1)]).toEqual(['new', 'new']);
  });

  test('set stores a value that ages and has tags', async () => {
    const { f, clock } = make({ maxAge: 10, tags: (value) => [value] });
    f.set([1], 'a');
    expect([await f.call({}, 1), f.invalidateTag('a'), f.has(1)]).toEqual(['a', 1, false]);
    f.set([1], Promise.resolve('b'));
    expect(await f.peek(1)).toBe('b');
    clock.time = 10;
    expect(f.has(1)).toBe(false);
  });

  test('another this is a miss', async () => {
    const { f, runs, fill } = make();
    await fill('a', 1);
    f.call({}, 1);
    expect(runs).toHaveLength(2);
  });

  test('cacheRejections keeps a failure for maxAge, unless the cache takes its lives from values', async () => {
    const { f, runs, clock } = make({ cacheRejections: true, maxAge: 10 });
    const first = outcomeOf(f(1));
    runs[0].reject('down');
    expect([await first, f.has(1)]).toEqual([{ error: 'down' }, !agesByValue]);
    if (!agesByValue) expect([await outcomeOf(f(1)), runs.length]).toEqual([{ error: 'down' }, 1]);
    clock.time = 10;
    f(1);
    expect(runs).toHaveLength(2);
  });

  test('a promise from peek rejects once the last caller has left', async () => {
    const { f } = make({ abortable: true });
    const controller = new AbortController();
    const outcomes = [f(1, controller.signal), f.peek(1)].map(outcomeOf);
    controller.abort('left');
    expect(await Promise.all(outcomes)).toEqual([{ error: 'left' }, { error: 'left' }]);
  });

  test('has and peek that are given a this see only what it would be served', async () => {
    const { f, runs } = make();
    const [a, b] = [{}, {}];
    const promise = f.call(a, 1);
    runs[0].resolve('a');
    await promise;
    expect([f.peek.call(a, 1), f.peek(1), f.peek.call(b, 1), f.has.call(b, 1)]).toEqual([
      promise,
      promise,
      undefined,
      false,
    ]);
  });

  testMany('invalidateTag and deleteWhere remove just what they match', async () => {
    const { f, fill } = make({ tags: (value, [key]) => [value, `key:${key}`] });
    for (const key of [1, 2, 3, 4]) await fill(key % 2 ? 'odd' : 'even', key);
    const held = () => [1, 2, 3, 4].filter((key) => f.has(key));
    expect([f.invalidateTag('none'), f.invalidateTag('odd'), held()]).toEqual([0, 2, [2, 4]]);
    expect([f.deleteWhere(([key], value) => key > 2 && value === 'even'), held()]).toEqual([1, [2]]);
  });
});
