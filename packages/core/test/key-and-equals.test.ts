import { identicalArgs } from '@memokit/core';
import { stableKey } from '@memokit/keys';
import { memoize } from '@memokit/presets';
import { caches } from '../../../test/support/caches';
import { survivors, tracked } from '../../../test/support/memory';

const allowing = (mode) => caches.filter(({ refuses }) => !refuses.includes(mode));
const covers = ([from, to], [storedFrom, storedTo]) => storedFrom <= from && to <= storedTo;

describe.each(caches)('key on $name', ({ cache, name }) => {
  test("is called once per call, before fn, with fn's this", () => {
    const log = [];
    const note = (what) =>
      function (...args) {
        log.push([what, this, args]);
      };
    const f = memoize(note('fn'), { cache, key: note('key') });
    f.call('self', 1, 2);
    f.call('self', 3);
    memoize(() => {}, { cache, key: note('bound'), context: 'context' }).call('self');
    expect(log).toEqual([
      ['key', 'self', [1, 2]],
      ['fn', 'self', [1, 2]],
      ['key', 'self', [3]],
      ['bound', 'context', []],
    ]);
  });

  test('a fresh literal hits although fn changed the first', () => {
    const fn = jest.fn((options) => (options.page ??= 1));
    const f = memoize(fn, { cache, key: stableKey });
    f({ q: 'a' });
    f({ q: 'a' });
    expect(fn).toHaveBeenCalledTimes(1);
  });

  test('a control can be given the this that key needs', () => {
    const service = {
      tenant: 'a',
      load: memoize(() => 1, {
        cache,
        key() {
          return this?.tenant;
        },
      }),
    };
    service.load();
    expect([service.load.has(), service.load.delete.call(service)]).toEqual([false, true]);
  });

  if (!/weight|sliding/.test(name)) {
    test('lets go of the arguments', async () => {
      const refs = [];
      const f = memoize(() => 1, { cache, key: (request) => request.id });
      f(tracked(refs, { id: 1 }));
      expect([await survivors(refs), f.has({ id: 1 })]).toEqual([0, true]);
    });
  }
});

describe.each(allowing('equals'))('equals alone on $name', ({ cache, holds }) => {
  test('gets the new arguments first', () => {
    const f = memoize((from, to) => `${from}-${to}`, { cache, equals: covers });
    expect([f(0, 10), f(2, 5), f.has(3, 4), f.has(0, 11), f(0, 20)]).toEqual(['0-10', '0-10', true, false, '0-20']);
  });

  test('is not asked for another this', () => {
    const equals = jest.fn(() => true);
    const f = memoize(() => ({}), { cache, equals });
    expect(f.call({}, 1)).not.toBe(f.call({}, 1));
    expect(equals).not.toHaveBeenCalled();
  });

  test('can refuse identical arguments without piling up entries', () => {
    const f = memoize(() => ({}), { cache, equals: () => false });
    expect(f(1)).not.toBe(f(1));
    expect(f.size()).toBe(1);
  });

  test('identicalArgs keeps 0 and -0 apart', () => {
    const fn = jest.fn((n) => 1 / n);
    const f = memoize(fn, { cache, equals: identicalArgs });
    expect([f(0), f(-0), f(0), f(-0)]).toEqual([Infinity, -Infinity, Infinity, -Infinity]);
    expect(fn).toHaveBeenCalledTimes(holds > 1 ? 2 : 4);
  });

  test('finds a match however far back it is', () => {
    const fn = jest.fn();
    const f = memoize(fn, { cache, equals: identicalArgs });
    const ids = Array.from({ length: Math.min(holds, 90) }, (_, id) => id);
    for (const id of [...ids, ...ids, ...ids.toReversed()]) f(id);
    expect(fn).toHaveBeenCalledTimes(ids.length);
  });

  test('delete misses no match while equals uses the function', () => {
    let meanwhile;
    function equals([id], [storedId]) {
      const use = meanwhile;
      meanwhile = undefined;
      use?.();
      return id === storedId;
    }
    const f = memoize((id) => id, { cache, equals });
    for (let id = 0; id < Math.min(holds, 20); id++) f(id);
    meanwhile = () => f(0);
    expect([f.delete(0), f.has(0)]).toEqual([true, false]);
  });

  test('tries the most recent call first, and delete forgets every match', () => {
    const f = memoize((from, to) => `${from}-${to}`, { cache, equals: covers });
    f(0, 10);
    f(5, 15);
    expect([f(6, 7), f.delete(6, 7), f.size()]).toEqual(['5-15', true, 0]);
  });
});

describe.each(allowing('key and equals'))('key with equals on $name', ({ cache }) => {
  test('a no recomputes and replaces the entry', () => {
    const f = memoize((from, to) => `${from}-${to}`, { cache, key: () => 'range', equals: covers });
    expect([f(0, 10), f(2, 5), f(8, 12), f.has(2, 5), f.delete(2, 5), f.size()]).toEqual([
      '0-10',
      '0-10',
      '8-12',
      false,
      false,
      1,
    ]);
  });
});
