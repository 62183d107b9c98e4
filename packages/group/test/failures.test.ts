// Members that throw, are caught and are tried again.
import { memoizeAsync } from '@memokit/async';
import { lastCallCache, lruCache, mapCache, weakCache } from '@memokit/caches';
import { sameArgs } from '@memokit/core';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import fc from 'fast-check';
import { outcomeOf } from '../../../test/support/async';
import { survivors, tracked } from '../../../test/support/memory';

const MODES = {
  plain: {},
  key: { key: (id) => `#${id}` },
  equals: { equals: sameArgs },
  maxArgs: { maxArgs: 1 },
  context: { context: {} },
};

function attempt(fn) {
  try {
    return { value: fn() };
  } catch (error) {
    return { error };
  }
}

describe('in any history', () => {
  const [CELLS, SOURCES] = [5, 2];
  const RUNS = { seed: 1, numRuns: Number(process.env.MODEL_RUNS ?? 600) };
  const caches = { map: mapCache, lru: () => lruCache({ max: 3 }) };
  const aRead = fc.record({ kind: fc.constantFrom('cell', 'caught', 'caught', 'input', 'tag'), at: fc.nat(CELLS) });
  const aCell = fc.array(fc.record({ read: aRead, throwsAt: fc.nat(3) }), { minLength: 1, maxLength: 3 });
  const aStep = fc.record({
    kind: fc.constantFrom('call', 'call', 'call', 'outage', 'outage', 'input', 'tag', 'unrelated'),
    at: fc.nat(CELLS - 1),
    n: fc.nat(3),
  });
  const aHistory = fc.record({
    cells: fc.array(aCell, { minLength: CELLS, maxLength: CELLS }),
    cache: fc.constantFrom('map', 'map', 'lru'),
    mode: fc.constantFrom(...Object.keys(MODES)),
    steps: fc.array(aStep, { minLength: 40, maxLength: 80 }),
  });

  /** Plays a history. Gives each call's outcome, the unmemoized one, and the count of runs after each call. */
  function play({ cells, cache, mode, steps }) {
    const group = createGroup();
    const inputs = Array.from({ length: SOURCES }, () => group.input(0));
    const rows = inputs.map(() => 0);
    const seen = { actual: [], expected: [], runs: [] };
    let runs = 0;
    let readsUntilOutage = Infinity;

    function compute(id, call) {
      let sum = 0;
      for (const { read, throwsAt } of cells[id]) {
        if (readsUntilOutage-- <= 0) throw 'outage';
        const at = read.at % SOURCES;
        if (read.kind === 'tag') sum += (group.dependsOn(`row:${at}`), rows[at]);
        else if (read.kind === 'input' || id === 0) sum += inputs[at].get();
        else {
          const { value = 5, error } = attempt(() => call(read.at % id));
          // An outage is no function of the inputs, so a result that hid one would have no unmemoized equal.
          if (error && (read.kind === 'cell' || error === 'outage')) throw error;
          sum += value;
        }
        if (sum % 4 === throwsAt && sum > 0) throw `failed in ${id}`;
      }
      return sum;
    }
    const plain = (id) => compute(id, plain);
    const member = memoize((id) => (runs++, compute(id, member)), { group, cache: caches[cache](), ...MODES[mode] });

    for (const { kind, at, n } of steps) {
      if (kind === 'input') inputs[at % SOURCES].set(n);
      else if (kind === 'unrelated') void group.invalidateTag(`cart:${n}`);
      else if (kind === 'tag') {
        rows[at % SOURCES] = n;
        void group.invalidateTag(`row:${at % SOURCES}`);
      } else {
        if (kind === 'outage') readsUntilOutage = n;
        const outcome = attempt(() => member(at));
        readsUntilOutage = Infinity;
        seen.runs.push(runs);
        if (kind === 'outage' && outcome.error === 'outage') continue;
        seen.actual.push(outcome);
        seen.expected.push(attempt(() => plain(at)));
      }
    }
    return seen;
  }

  test('each answer is the unmemoized one, wherever runs have thrown', () => {
    const isRight = (history) => {
      const { actual, expected } = play(history);
      expect(actual).toEqual(expected);
    };
    fc.assert(fc.property(aHistory, isRight), RUNS);
  });

  test('an invalidation that covers nothing changes no count of runs', () => {
    const isFree = (history) => {
      const steps = history.steps.filter(({ kind }) => kind !== 'unrelated');
      expect(play(history).runs).toEqual(play({ ...history, steps }).runs);
    };
    fc.assert(fc.property(aHistory, isFree), RUNS);
  });
});

describe.each(Object.entries(MODES))('under %s options', (_, options) => {
  test.each([
    ['memoize', memoize, (fn) => fn],
    ['memoize of an async function', memoize, (fn) => async (id) => fn(id)],
    ['memoizeAsync', memoizeAsync, (fn) => fn],
  ])('%s: a reader drops its fallback, though a retry failed before it read the input', async (_, wrap, declare) => {
    const group = createGroup();
    const text = group.input('1');
    let isDown = false;
    const parse = wrap(
      declare(() => JSON.parse(isDown ? '' : text.get())),
      { group, ...options },
    );
    const ask = () => outcomeOf((async () => parse(1))());
    const safe = memoizeAsync(async () => (await ask()).value ?? 'fallback', { group });
    await safe();
    text.set('{');
    expect(await safe()).toBe('fallback');
    isDown = true;
    expect([await ask(), await safe()]).toEqual([{ error: expect.anything() }, 'fallback']);
    isDown = false;
    text.set('2');
    expect(await safe()).toBe(2);
  });

  test('a chain of 2,000 whose bottom throws gives the error each time, and then the value', () => {
    const group = createGroup();
    const n = group.input(0);
    let [runs, isDown] = [0, false];
    function step(i) {
      runs++;
      if (i > 0) return this.chain(i - 1) + 1;
      if (n.get() < 0 || isDown) throw 'bottom';
      return n.get();
    }
    const service = options.context ?? {};
    service.chain = memoize(step, { group, ...options });
    const top = () => attempt(() => service.chain(2000));
    for (let i = 0; i <= 2000; i += 50) service.chain(i);
    n.set(-1);
    for (let tries = 0; tries < 4; tries++) {
      runs = 0;
      expect(top()).toEqual({ error: 'bottom' });
      expect(runs).toBeLessThan(2500);
    }
    n.set(1);
    expect(top()).toEqual({ value: 2001 });
    // This time, nothing tells the group of the repair.
    isDown = true;
    n.set(2);
    expect([top(), top()]).toEqual([{ error: 'bottom' }, { error: 'bottom' }]);
    isDown = false;
    expect(top()).toEqual({ value: 2002 });
  });
});

test.each([memoize, memoizeAsync])('a chain of 2,000 async functions under %p rejects, and recovers', async (wrap) => {
  const group = createGroup();
  const n = group.input(-1);
  const bottom = () => (n.get() < 0 ? Promise.reject('bottom') : n.get());
  const chain = wrap(async (i) => (i === 0 ? bottom() : (await chain(i - 1)) + 1), { group });
  for (let tries = 0; tries < 2; tries++) await expect(chain(2000)).rejects.toBe('bottom');
  n.set(1);
  expect(await chain(2000)).toBe(2001);
});

test('a retry that succeeds reaches all who caught the error', () => {
  const group = createGroup();
  const n = group.input(1);
  let isDown = false;
  const source = memoize(() => JSON.parse(isDown ? '' : n.get()), { group });
  const safe = memoize(() => attempt(source).value ?? 'fallback', { group });
  source();
  isDown = true;
  n.set(2);
  expect([safe('a'), safe('b')]).toEqual(['fallback', 'fallback']);
  isDown = false;
  expect([source(), safe('a'), safe('b')]).toEqual([2, 2, 2]);
});

test.each([MODES.key, MODES.maxArgs])('an argument that %p leaves out fails no later caller', (options) => {
  const group = createGroup();
  const n = group.input(1);
  const query = memoize((id, connection) => connection.read(), { group, ...options });
  const page = memoize(
    () => {
      const connection = { read: n.get };
      const row = query(1, connection);
      connection.read = () => JSON.parse('closed');
      return row;
    },
    { group },
  );
  page();
  n.set(2);
  expect(page()).toBe(2);
});

describe('a member with maxArgs', () => {
  test.each([
    ['no more arguments', mapCache, []],
    ['an object', mapCache, [{}]],
    ['an object, on an LRU cache', () => lruCache({ max: 5 }), [{}]],
    ['an object, on a cache of one call', lastCallCache, [{}]],
    ['a number, on a weak cache', weakCache, [7]],
  ])('spares its callers when it is given %s', (_, cache, surplus) => {
    const group = createGroup();
    const n = group.input(1);
    const fn = jest.fn(() => n.get() % 2);
    const parity = memoize(fn, { group, maxArgs: 1, cache: cache() });
    const label = memoize(() => [parity('id', ...surplus)], { group });
    const first = label();
    n.set(3);
    expect(label()).toBe(first);
    expect(fn.mock.calls).toEqual([0, 1].map(() => ['id', ...surplus]));
  });

  test('is brought up to date in a chain of 20,000', () => {
    const group = createGroup();
    const n = group.input(0);
    const chain = memoize((i, by) => (i === 0 ? n.get() : chain(i - 1, by) + by.step), { group, maxArgs: 1 });
    for (let i = 0; i <= 20_000; i += 50) chain(i, { step: 1 });
    n.set(5);
    expect(chain(20_000, { step: 1 })).toBe(20_005);
  });

  test('keeps no further object alive on a weak cache', async () => {
    const f = memoize(() => 1, { group: createGroup(), maxArgs: 1, cache: weakCache() });
    const refs = [];
    f('id', tracked(refs, {}));
    expect([await survivors(refs), f.has('id')]).toEqual([0, true]);
  });
});
