// The rules that every preset follows are in packages/core/test/contract.test.ts.
import { AsyncLocalStorage } from 'node:async_hooks';
import * as lite from '@memokit/lite';
import * as full from '@memokit/presets';
import fc from 'fast-check';
import { deferred, flush } from '../../../test/support/async';
import { heapGrowth, survivors, tracked } from '../../../test/support/memory';
import { script } from '../../../test/support/processes';

const presets = {
  memoize: (kit, fn) => kit.memoize(fn),
  memoizeLru: (kit, fn, max = 3) => kit.memoizeLru(fn, max),
  memoizeWeak: (kit, fn) => kit.memoizeWeak(fn),
};

const objects = [{}, [], () => {}];
const args = fc.oneof(
  fc.array(fc.constantFrom(0, -0, NaN, '0', undefined, ...objects), { maxLength: 2 }),
  fc.array(fc.constantFrom(0, objects[0]), { minLength: 3, maxLength: 4 }),
);
const kinds = ['call', 'call', 'call', 'call', 'throw', 'promise', 'resolve', 'reject', 'has', 'delete', 'clear'];
const { step } = fc.letrec((tie) => ({
  step: fc.record({
    kind: fc.constantFrom(...kinds),
    args,
    self: fc.constantFrom(undefined, undefined, undefined, 7, objects[1]),
    /** What the function does while it runs. */
    inner: fc.option(tie('step'), { freq: 2, maxDepth: 2 }),
  }),
}));

/** Everything that a program could see of a preset in these steps. */
async function play(make, steps) {
  const seen = [];
  const pending = [];
  let runs = 0;
  let current;
  const f = make(() => {
    const [run, { kind, inner }] = [++runs, current];
    if (inner) take(inner);
    if (kind === 'throw') throw new Error(`threw ${run}`);
    if (kind !== 'promise') return run;
    pending.push({ run, ...deferred() });
    return pending.at(-1).promise;
  });
  function take(step) {
    const { kind, args, self } = (current = step);
    if (kind === 'resolve' || kind === 'reject') return pending.at(0)?.[kind](pending.shift().run);
    try {
      const answer = (['has', 'delete', 'clear'].includes(kind) ? f[kind] : f).apply(self, args);
      const at = seen.push(answer instanceof Promise ? 'pending' : answer) - 1;
      answer?.then?.(
        (run) => (seen[at] = `resolved ${run}`),
        (run) => (seen[at] = `rejected ${run}`),
      );
    } catch (error) {
      seen.push(error.message);
    }
  }
  for (const step of steps) {
    take(step);
    if (step.kind === 'reject') await flush();
  }
  await flush();
  return [seen, runs];
}

describe.each(Object.entries(presets))('%s', (name, preset) => {
  test('gives what the full preset gives, on random calls', async () => {
    const steps = fc.array(step, { maxLength: 60, size: 'max' });
    await fc.assert(
      fc.asyncProperty(steps, fc.integer({ min: 1, max: 5 }), async (steps, max) => {
        expect(await play((fn) => preset(lite, fn, max), steps)).toEqual(
          await play((fn) => preset(full, fn, max), steps),
        );
      }),
    );
  });

  test('has three controls, and copies nothing from fn', () => {
    const f = preset(
      lite,
      Object.assign((a, b) => a + b, { unit: 'm' }),
    );
    expect([Object.keys(f), f.length]).toEqual([['clear', 'delete', 'has'], 0]);
  });

  test('refuses an option, and says where it is to be had', () => {
    const calls = name === 'memoizeLru' ? [[{ max: 1 }], [1, {}]] : [[{}], [() => 'key']];
    for (const more of calls) {
      expect(() => lite[name](() => 1, ...more)).toThrow(new TypeError("For options, import from 'memokit'"));
    }
    expect(() => preset(lite, 'fn')).toThrow(new TypeError('fn takes a function'));
  });

  test('holds nothing of what was deleted or cleared', async () => {
    const refs = [];
    const f = preset(lite, () => tracked(refs));
    const kept = {};
    f(tracked(refs), 1, tracked(refs));
    f.call(tracked(refs), 1);
    f.clear();
    f(kept, 2);
    f.delete(kept, 2);
    expect([await survivors(refs), f.has(kept, 2)]).toEqual([0, false]);
  });

  test('a resolved promise keeps no request alive', async () => {
    const [refs, storage] = [[], new AsyncLocalStorage()];
    const f = preset(lite, async () => 1);
    await storage.run(tracked(refs), () => f(1));
    expect([await survivors(refs), f.has(1)]).toEqual([0, true]);
    storage.disable();
  });

  test('gives no wrong answer, and keeps its bound, after the stack has ended in one of its writes', async () => {
    const { stdout, stderr } = await script(`import { ${name} } from 'memokit/lite';
      let n = 0, overflows = 0, wrong = 0;
      const f = ${name}((a, b) => a * 100 + b, ${name === 'memoizeLru' ? 5 : undefined});
      function use() {
        const [a, b] = [(n++ * 7) % 13, n % 3];
        if (n % 11 === 0) f.delete(a, b);
        else if (f(a, b) !== a * 100 + b) wrong++;
      }
      function dive(...padding) {
        try { dive(); } catch {}
        for (let i = 0; i < 5; i++) try { use(); } catch { overflows++; }
      }
      for (let round = 0; round < 12; round++) dive(...Array(round));
      const keys = Array.from({ length: 20 }, (_, i) => 100 + i);
      for (const key of keys) f(key, 0);
      console.log(wrong, overflows > 0, keys.filter((key) => f.has(key, 0)).length);`);
    expect(stdout + stderr).toBe(`0 true ${name === 'memoizeLru' ? 5 : 20}\n`);
  });
});

test.each([0, -1, 1.5, NaN, '5', undefined])('memoizeLru refuses %p as its max', (max) => {
  expect(() => lite.memoizeLru(() => 1, max)).toThrow('max takes an integer over 0');
});

test('memoizeLru does not grow with the keys that it has evicted', async () => {
  const f = lite.memoizeLru(() => 1, 100);
  const growth = await heapGrowth(() => {
    for (let i = 0; i < 100_000; i++) f(i >> 1, i, `key ${i}`);
  });
  expect([growth < 1_000_000, f.has(49_999, 99_999, 'key 99999')]).toEqual([true, true]);
});

test('memoizeWeak holds no argument and no this alive, wherever they stand', async () => {
  const [refs, kept] = [[], {}];
  const f = lite.memoizeWeak((...args) => tracked(refs, { args }));
  f(tracked(refs));
  f('first', tracked(refs), 1);
  f(kept, tracked(refs));
  await lite.memoizeWeak(async (arg) => arg)(tracked(refs));
  const g = lite.memoizeWeak(() => 1);
  g.call(tracked(refs), kept);
  expect([await survivors(refs), f.has(kept), g.has(kept)]).toEqual([0, false, true]);
});
