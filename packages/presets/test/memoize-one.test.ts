import { memoizeOne } from '@memokit/presets';
import fc from 'fast-check';
import original from 'memoize-one';

test('agrees with memoize-one 6 on random call sequences', () => {
  const selves = [undefined, {}, {}];
  const step = fc.record({
    kind: fc.constantFrom('call', 'call', 'call', 'again', 'again', 'new', 'throw', 'clear', 'clear inside', 'recurse'),
    self: fc.constantFrom(undefined, ...selves),
    args: fc.array(fc.constantFrom(0, -0, NaN, '0', undefined, selves[1]), { maxLength: 5, size: 'max' }),
  });

  function replay(memoize, steps, compares) {
    const log = [];
    let inside;
    let previous = [];
    const isEqual = (next, last) => (log.push(['isEqual', next, last]), next[0] === last[0]);
    const f = memoize(
      function (...args) {
        const action = inside;
        inside = undefined;
        log.push(['run', selves.indexOf(this), args]);
        if (action === 'throw') throw new Error('thrown');
        if (action === 'clear inside') f.clear();
        if (action === 'recurse') f('inner');
        return { at: log.length };
      },
      compares ? isEqual : undefined,
    );
    for (const { kind, self, args } of steps) {
      inside = kind;
      if (kind !== 'again') previous = args;
      try {
        log.push(kind === 'clear' ? f.clear() : kind === 'new' ? new f(...args) : f.apply(self, previous));
      } catch (error) {
        log.push(error.message);
      }
    }
    return log;
  }

  fc.assert(
    fc.property(fc.array(step, { maxLength: 40, size: 'max' }), fc.boolean(), (steps, compares) => {
      expect(replay(memoizeOne, steps, compares)).toEqual(replay(original, steps, compares));
    }),
    { numRuns: 500 },
  );
});

test('has the same outside as memoize-one 6', () => {
  const fn = Object.assign((a, b) => a + b, { extra: true });
  const outside = (f) => [f.name, f.length, Object.keys(f)];
  expect(outside(memoizeOne(fn))).toEqual(outside(original(fn)));
});

test('a promise is a plain value, even once rejected', async () => {
  const promise = Promise.reject(new Error('no'));
  const fn = jest.fn(() => promise);
  const f = memoizeOne(fn);
  await expect(f()).rejects.toThrow('no');
  expect(f()).toBe(promise);
  expect(fn).toHaveBeenCalledTimes(1);
});
