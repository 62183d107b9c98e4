// What the engine adds to the rules of contract.test.ts, on every cache: more controls, and two options.
import { memoize } from '@memokit/presets';
import { deferred, flush } from '../../../test/support/async';
import { configurations, refusedConfigurations } from '../../../test/support/caches';

test.each(refusedConfigurations)('$name refuses $mode when the function is memoized', ({ options }) => {
  expect(() => memoize(() => 1, options)).toThrow(/^equals takes/);
});

describe.each(configurations)('$name, $mode', ({ options, holds, uncounted, agesByValue }) => {
  const make = (fn, more?) => memoize(fn, { ...options, ...more });
  const counting = () => {
    let runs = 0;
    return make(() => ++runs);
  };

  test('has and peek that are given a this see only what it would be served', () => {
    const f = counting();
    const [a, b] = [{}, {}];
    f.call(a, 1);
    expect([f.peek.call(a, 1), f.peek.call(b, 1), f.has.call(b, 1)]).toEqual([1, undefined, false]);
    f(1);
    const api = { isLoaded: f.has };
    expect([f.has.call(b, 1), api.isLoaded(1)]).toEqual([false, true]);
  });

  test.each([{ id: 1 }, null])("context %j replaces the caller's this", (context) => {
    const fn = jest.fn();
    const f = make(fn, { context });
    f.call({}, 1);
    f.call({}, 1);
    f(1);
    expect(fn.mock.contexts).toEqual([context]);
  });

  test('cacheRejections keeps a rejection, unless its life would depend on a value', async () => {
    const fn = jest.fn(() => Promise.reject(new Error('no')));
    const f = make(fn, { cacheRejections: true });
    await expect(f(1)).rejects.toThrow('no');
    await expect(f(1)).rejects.toThrow('no');
    expect(fn).toHaveBeenCalledTimes(agesByValue ? 2 : 1);
  });

  test('a promise given to set is forgotten if it rejects', async () => {
    const f = counting();
    const { promise, reject } = deferred();
    f.set([1], promise);
    expect(f(1)).toBe(promise);
    reject(new Error('no'));
    await flush();
    expect(f.has(1)).toBe(false);
  });

  test('has, peek, delete and clear', () => {
    const f = counting();
    expect([f.has(1, 2), f.peek(1, 2), f.delete(1, 2)]).toEqual([false, undefined, false]);
    f(1, 2);
    expect([f.has(1, 2), f.peek(1, 2), f.has(1), f.delete(1), f.delete(1, 2), f(1, 2)]).toEqual([
      true,
      1,
      false,
      false,
      true,
      2,
    ]);
    const { clear } = f;
    clear();
    expect(f(1, 2)).toBe(3);
  });

  test('set is valid for any this, and copies its list', () => {
    const f = counting();
    const args = [1, 2];
    f(1, 2);
    f.set(args, 'set');
    args[1] = 3;
    expect([f(1, 2), f.call({}, 1, 2)]).toEqual(['set', 'set']);
  });

  test('size counts the entries', () => {
    const f = counting();
    [1, 2, 3, 1].forEach((arg) => f(arg));
    expect('size' in f && f.size()).toBe(!uncounted && Math.min(3, holds));
  });

  test("the result has fn's name, length and properties", () => {
    const area = Object.assign((width, height) => width * height, { unit: 'm²', clear: 'shadowed' });
    Object.defineProperty(area, 'name', { value: 'area' });
    const { name, length, unit, clear } = make(area);
    expect([name, length, unit, typeof clear]).toEqual(['area', 2, 'm²', 'function']);
  });

  test('what is set while fn runs is not replaced by its result', () => {
    const f = make(() => (f.set([1], 'set'), 'computed'));
    expect([f(1), f.peek(1)]).toEqual(['computed', 'set']);
  });
});
