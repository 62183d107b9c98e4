import { memoizeTtl } from '@memokit/presets';
import { flush, manual, manualClock } from '../../../test/support/async';
import { script } from '../../../test/support/processes';

afterEach(() => jest.useRealTimers());

function counting(options) {
  let runs = 0;
  return memoizeTtl(() => ++runs, options);
}

test('entries expire under fake timers that were installed later, and start at 0', () => {
  const f = counting(1000);
  f('before');
  for (const key of ['first', 'second']) {
    jest.useFakeTimers({ now: 0 });
    const value = f(key);
    jest.advanceTimersByTime(999);
    expect(f(key)).toBe(value);
    jest.advanceTimersByTime(1);
    expect(f(key)).toBe(value + 1);
    jest.useRealTimers();
  }
});

test('entries expire within a synchronous loop', () => {
  const f = counting(5);
  const end = performance.now() + 5000;
  while (f() === 1 && performance.now() < end);
  expect(f()).toBeGreaterThan(1);
});

test('setting the system clock back stretches no life', () => {
  jest.useFakeTimers();
  const f = counting(1000);
  f();
  jest.setSystemTime(Date.now() - 3_600_000);
  jest.advanceTimersByTime(1000);
  expect(f()).toBe(2);
});

test('a life of 30 days, or without end, hits, warns of nothing and keeps no process alive', async () => {
  const result = await script(`
    import { memoizeTtl } from 'memokit';
    for (const maxAge of [30 * 86_400_000, Infinity]) {
      const f = memoizeTtl(() => ({}), maxAge);
      console.log(f() === f());
    }`);
  expect(result).toEqual({ code: 0, stdout: 'true\ntrue\n', stderr: '' });
});

test('a life starts when the value is there', async () => {
  const clock = manualClock();
  const { fn, runs } = manual();
  const f = memoizeTtl(fn, { maxAge: 1000, now: clock.now });
  f();
  clock.time = 2000;
  f();
  clock.time = 3000;
  runs[0].resolve('value');
  await flush();
  clock.time = 3500;
  f();
  expect(runs).toHaveLength(1);
  clock.time = 4000;
  f();
  expect(runs).toHaveLength(2);
});

test('a maxAge function sees the resolved value and the arguments', async () => {
  const clock = manualClock();
  const f = memoizeTtl(async (life) => ({ life }), { maxAge: ({ life }, [, extra]) => life + extra, now: clock.now });
  await Promise.all([f(10, 1), f(10, 2), f(-5, 0)]);
  clock.time = 11;
  expect([f.has(10, 1), f.has(10, 2), f.has(-5, 0)]).toEqual([false, true, false]);
  await expect(f(NaN, 0)).rejects.toThrow('maxAge() takes a number of milliseconds, got NaN');
  expect(f.has(NaN, 0)).toBe(false);
});

test('a write sweeps out what has expired, and an onEvict that refills it ends', () => {
  const clock = manualClock();
  const reasons = [];
  const onEvict = (_, [key], reason) => (reasons.push([key, reason]), f(key));
  const f = memoizeTtl((key) => key, { maxAge: 0, now: clock.now, onEvict });
  f('old');
  f('new');
  expect(reasons).toEqual([['old', 'expired']]);
});
