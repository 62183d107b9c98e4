import { batched, memoizeAsync } from '@memokit/async';
import { flush, manualClock } from '../../../test/support/async';

const shown = (...args) => args.map((arg) => (arg instanceof AbortSignal ? 'signal' : arg));
const ids = ['a', 'b'];
const withSignals = ids.map((id) => [id, 'signal']);

describe.each([{ maxArgs: 1 }, {}])('under abortable and %j, as the callback of a loop', (more) => {
  const options = { abortable: true, ...more };

  test.each([
    ['a plain parameter', (id, signal) => shown(id, signal)],
    // Without `maxArgs`, these two could as well want the index.
    ...(more.maxArgs
      ? [
          ['a parameter with a default', (id, signal = undefined) => shown(id, signal)],
          ['a rest parameter', (id, ...rest) => shown(id, ...rest)],
        ]
      : []),
  ])('the function gets its signal in %s, and the key is that of a plain call', async (_, fn) => {
    const f = memoizeAsync(fn, options);
    expect(await Promise.all(ids.map(f))).toEqual(withSignals);
    expect([await f('b'), f.stats().runs]).toEqual([['b', 'signal'], 2]);
  });

  test.each([new Set([7]), new Map([['key', 7]]), Uint8Array.of(7)])('so it does in forEach of %p', async (items) => {
    const f = memoizeAsync((id, signal) => shown(id, signal), options);
    items.forEach(f);
    expect(await f.peek(7)).toEqual([7, 'signal']);
  });

  test('a function that declares the index gets that too', async () => {
    const f = memoizeAsync((id, index, signal) => shown(id, index, signal), options);
    expect(await ['a'].map(f)[0]).toEqual(['a', 0, 'signal']);
  });

  test('a function of ...args finds its signal last', async () => {
    const f = memoizeAsync((...args) => shown(args[0], args.at(-1)), options);
    expect(await Promise.all(ids.map(f))).toEqual(withSignals);
  });

  test('refresh and a refresh in the background pass the signal', async () => {
    const clock = manualClock();
    const calls = [];
    const f = memoizeAsync((id, signal) => calls.push(shown(id, signal)), {
      ...options,
      maxAge: 1,
      staleWhileRevalidate: 10,
      now: clock.now,
    });
    await Promise.all(ids.map(f.refresh));
    clock.time = 2;
    await Promise.all(ids.map(f));
    await flush();
    expect([calls, f.stats().stale]).toEqual([[...withSignals, ...withSignals], 2]);
  });

  test('a batched function loads each key once', async () => {
    const loadMany = jest.fn(async (keys) => keys);
    const f = memoizeAsync(batched(loadMany), options);
    expect(await Promise.all(['a', 'b', 'a'].map(f))).toEqual(['a', 'b', 'a']);
    expect(loadMany.mock.calls).toEqual([[ids]]);
  });
});

test("under maxArgs, an index without its collection does not take the signal's place", async () => {
  const f = memoizeAsync((id, signal) => shown(id, signal), { abortable: true, maxArgs: 1 });
  expect(await Promise.all(Array.from(ids, f))).toEqual(withSignals);
});

test.each([
  [(id, user, signal) => shown(id, user, signal), ['a', 1], ['a', 1, 'signal']],
  [(id, tries = 1, signal) => shown(id, tries, signal), ['a', 3], ['a', 3, 'signal']],
  [(id, tries, list = [], signal) => shown(id, tries, list, signal), ['a', 0, ['b']], ['a', 0, ['b'], 'signal']],
  [(id, user) => shown(id, user), ['a', { name: 'ada' }], ['a', { name: 'ada' }]],
])('other arguments past maxArgs still reach the function (%#)', async (fn, args, expected) => {
  expect(await memoizeAsync(fn, { abortable: true, maxArgs: 1 })(...args)).toEqual(expected);
});

test("without abortable, the function gets all of a loop's arguments", async () => {
  expect(await ['a'].map(memoizeAsync((id, index) => [id, index], { maxArgs: 1 }))[0]).toEqual(['a', 0]);
});

test('a direct call that looks like one from map keeps the arguments that default values hide', async () => {
  const line = memoizeAsync((item, quantity = 1, cart = []) => [item, quantity, cart.length], { abortable: true });
  const other = memoizeAsync((item, quantity, cart = []) => [item, quantity, cart.length], { abortable: true });
  expect([await line('b', 1, ['a', 'b']), await other('b', 1, ['a', 'b'])]).toEqual(Array(2).fill(['b', 1, 2]));
});

test("null in the signal's place is no argument, as for fetch", async () => {
  const f = memoizeAsync((id, signal) => [id, signal instanceof AbortSignal], { abortable: true });
  expect(await f(1, null)).toEqual([1, true]);
  expect(f(1)).toBe(f(1, null));
});

test("a signal of another realm is the caller's", async () => {
  const f = memoizeAsync((id) => id, { abortable: true });
  await expect(f(1, { [Symbol.toStringTag]: 'AbortSignal', aborted: true, reason: 'left' })).rejects.toBe('left');
});
