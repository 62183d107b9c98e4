import { getEventListeners } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import { batched, memoizeAsync } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { withRequestScope } from '@memokit/scopes';
import { outcomeOf } from '../../../test/support/async';

function doubling(options?) {
  const batches = [];
  return Object.assign(
    batched((keys) => (batches.push([...keys]), keys.map((key) => key * 2)), options),
    { batches },
  );
}

afterEach(() => jest.useRealTimers());

test('the calls of one turn are one batch, however many awaits lie between, and nothing is cached', async () => {
  const load = doubling();
  async function later() {
    for (let i = 0; i < 50; i++) await undefined;
    await new Promise((resolve) => process.nextTick(resolve));
    return load(3);
  }
  expect([await Promise.all([...[1, 2, 1].map(load), later()]), await load(1)]).toEqual([[2, 4, 2, 6], 2]);
  expect(load.batches).toEqual([[1, 2, 1, 3], [1]]);
});

test('wait keeps a batch open, and one of maxSize goes at once', async () => {
  jest.useFakeTimers();
  const load = doubling({ wait: 20, maxSize: 3 });
  const first = load(1);
  jest.advanceTimersByTime(19);
  const rest = [2, 3, 4].map(load);
  expect([await first, load.batches]).toEqual([2, [[1, 2, 3]]]);
  jest.advanceTimersByTime(20);
  expect([await Promise.all(rest), jest.getTimerCount()]).toEqual([[4, 6, 8], 0]);
});

test('a batch whose timer was dropped is sent by a later call', async () => {
  jest.useFakeTimers();
  const load = doubling();
  const first = load(1);
  jest.clearAllTimers();
  jest.advanceTimersByTime(1001);
  const second = load(2);
  jest.runAllTimers();
  expect([await first, await second, load.batches]).toEqual([2, 4, [[1], [2]]]);
});

describe.each([[[]], [['setImmediate', 'MessageChannel']]])('under fake timers, on a host without %p', (missing) => {
  const real = Object.fromEntries(missing.map((name) => [name, globalThis[name]]));
  beforeEach(() => {
    jest.useFakeTimers({ doNotFake: missing });
    for (const name of missing) globalThis[name] = undefined;
  });
  afterEach(() => Object.assign(globalThis, real));

  test('the calls of one turn are answered as one batch, and leave no timer', async () => {
    const load = doubling();
    async function later() {
      for (let i = 0; i < 50; i++) await undefined;
      return load(2);
    }
    expect([await Promise.all([load(1), later()]), await load(3)]).toEqual([[2, 4], 6]);
    expect([load.batches, jest.getTimerCount()]).toEqual([[[1, 2], [3]], 0]);
  });

  test('advancing the clock sends the batch too, and only once', async () => {
    const load = doubling();
    const first = load(1);
    jest.advanceTimersByTime(0);
    expect([await Promise.all([first, load(2)]), load.batches]).toEqual([
      [2, 4],
      [[1], [2]],
    ]);
  });
});

test('a Map answers by key, and an Error rejects its key alone', async () => {
  const error = new RangeError('no');
  const load = batched(
    async (keys) => (
      keys.reverse(),
      new Map([
        [2, 'b'],
        [1, 'a'],
        [3, error],
      ])
    ),
  );
  const outcomes = await Promise.all([1, 2, 3, 4].map((key) => outcomeOf(load(key))));
  expect(outcomes).toEqual([{ value: 'a' }, { value: 'b' }, { error }, { value: undefined }]);
});

test.each([
  [() => [1], 'gave 1 values for 2 keys'],
  [() => ({}), 'must give an array or a Map, got object'],
  [(keys) => keys.sort(), 'has changed its keys'],
  [(keys) => [keys.pop(), keys.pop()], 'has changed its keys'],
  [() => JSON.parse('{'), 'JSON'],
  [() => Promise.reject(new Error('down')), 'down'],
])('%s rejects all', async (loadMany, message) => {
  const outcomes = await Promise.all([2, 1].map(batched(loadMany)).map(outcomeOf));
  expect(outcomes.map(({ error }) => error.message)).toEqual(Array(2).fill(expect.stringContaining(message)));
});

test('different request scopes, and different objects, never share a batch', async () => {
  const load = batched(function (keys) {
    return keys.map(() => `${this?.name} ${keys}`);
  });
  const [a, b] = ['a', 'b'].map((name) => ({ name, load }));
  const scoped = (...keys) => withRequestScope(() => keys.map((key) => a.load(key)));
  const calls = [a.load(1), b.load(2), ...scoped(3, 4), ...scoped(5), a.load(6)];
  expect(await Promise.all(calls)).toEqual(['a 1,6', 'b 2', 'a 3,4', 'a 3,4', 'a 5', 'a 1,6']);
});

test('under memoizeAsync only the misses are loaded, each once', async () => {
  const load = doubling();
  const f = memoizeAsync(load);
  await f(1);
  expect([await Promise.all([f(1), f(2), f(3), f(2)]), load.batches]).toEqual([
    [2, 4, 6, 4],
    [[1], [2, 3]],
  ]);
});

test('in a group, what loadMany read counts for each of its keys', async () => {
  const group = createGroup();
  const factor = group.input(2);
  const load = batched(async (keys) => (await setImmediate(), keys.map((key) => key * factor.get())));
  const f = memoizeAsync(load, { group });
  const all = () => Promise.all([load(0), f(1), f(2)]);
  expect([await all(), await all(), f.stats().runs]).toEqual([[0, 2, 4], [0, 2, 4], 2]);
  factor.set(3);
  expect(await all()).toEqual([0, 3, 6]);
});

test.each([
  [[7], 'loadMany takes a function'],
  [[() => [], { maxSize: 0 }], 'maxSize takes'],
  [[() => [], { wait: Infinity }], 'wait takes'],
  [[() => [], { cache: false }], 'cache is not an option'],
])('%p is refused', (args, message) => expect(() => batched(...args)).toThrow(message));

test('under abortable, the signal never takes the place of a key', async () => {
  const load = batched((keys) => keys);
  const f = memoizeAsync(load, { abortable: true });
  const { signal } = new AbortController();
  expect(await Promise.all([f(undefined), f(undefined, signal), f(1, signal)])).toEqual([undefined, undefined, 1]);
});

test('the calls of a batch may share one signal, which gets one listener', async () => {
  const f = memoizeAsync(doubling(), { abortable: true });
  const controller = new AbortController();
  const calls = Array.from({ length: 20 }, (_, key) => outcomeOf(f(key, controller.signal)));
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
  controller.abort('gone');
  expect(await Promise.all(calls)).toEqual(Array(20).fill({ error: 'gone' }));
  expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
});
