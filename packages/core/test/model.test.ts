// These tests make very many comparisons, for which `expect` is many times slower than `assert`.
import assert from 'node:assert/strict';
import { lruCache, ttlCache } from '@memokit/caches';
import { defineRecipe, openCache, sameArgs } from '@memokit/core';
import { memoize } from '@memokit/presets';
import fc from 'fast-check';
import { manualClock } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';

const failure = new Error('fails');
const objects = [{}, {}];
const args = fc.oneof(
  fc.array(fc.constantFrom(0, 1, NaN, '1', undefined, ...objects), { maxLength: 2 }),
  fc.array(fc.constantFrom(0, objects[0]), { minLength: 3, maxLength: 4 }),
);
const kinds = [...Array(10).fill('call'), 'throw', 'has', 'peek', 'delete', 'set', 'tick', 'tick', 'size'];
const steps = fc.array(
  fc.record({
    kind: fc.oneof(
      { weight: 50, arbitrary: fc.constantFrom(...kinds) },
      { weight: 1, arbitrary: fc.constant('clear') },
    ),
    args,
    self: fc.constantFrom(undefined, undefined, undefined, objects[1]),
  }),
  { maxLength: 90, size: 'max' },
);

/** Runs steps on a memoized function and on a plain list, most recent last, and compares every answer. */
function compare(
  steps,
  options,
  {
    max = Infinity,
    maxWeight = Infinity,
    weigh = () => 0,
    maxAge = () => Infinity,
    sliding,
    clock = manualClock(),
    check,
  },
) {
  let next = 0;
  let fails = false;
  let model = [];
  const f = memoize(() => {
    if (fails) throw failure;
    return next;
  }, options);

  for (const { kind, args, self } of steps) {
    next++;
    fails = kind === 'throw';
    const found = model.find((entry) => sameArgs(entry.args, args));
    const others = model.filter((entry) => entry !== found);
    const store = (anyThis) => {
      if (weigh(next) > maxWeight) return void (model = anyThis ? others : model);
      model = [...others, { args, self, anyThis, value: next, deadline: clock.time + maxAge(next) }];
      while (model.length > max || model.reduce((sum, { value }) => sum + weigh(value), 0) > maxWeight) model.shift();
    };

    if (kind === 'call' || kind === 'throw') {
      if (found && (found.anyThis || found.self === self)) {
        assert.equal(f.apply(self, args), found.value);
        if (sliding) found.deadline = clock.time + maxAge(found.value);
        model = [...others, found];
      } else if (fails)
        assert.throws(
          () => f.apply(self, args),
          (error) => error === failure,
        );
      else {
        assert.equal(f.apply(self, args), next);
        store(false);
      }
    } else if (kind === 'has') assert.equal(f.has(...args), !!found);
    else if (kind === 'peek') assert.equal(f.peek(...args), found?.value);
    else if (kind === 'size') assert.equal(f.size?.() ?? model.length, model.length);
    else if (kind === 'tick') clock.time++;
    else if (kind === 'delete') {
      assert.equal(f.delete(...args), !!found);
      model = others;
    } else if (kind === 'set') {
      f.set(args, next);
      store(true);
    } else {
      f.clear();
      model = [];
    }
    model = model.filter(({ deadline }) => deadline > clock.time);
    check?.(model);
  }
}

/** Keeps hold of the cache that a recipe makes, to check that it has just the model's entries, each in the slot that its index names. */
function watched(recipe) {
  let cache;
  const check = (model) => {
    const { slots } = cache;
    const keys = Array.from({ length: slots.count }, (_, slot) => slots.at(slot).key);
    const values = keys.flatMap((key) => cache.peek(key)?.value ?? []);
    assert.deepEqual(values.sort(), model.map((entry) => entry.value).sort());
    for (let slot = 0; slot < slots.count; slot++)
      assert.equal(slots.slotOf(slots.at(slot).key, slots.at(slot).entry), slot);
  };
  return [defineRecipe((usage) => (cache = openCache(recipe, usage))), check];
}

test.each(configurations)('$name, $mode, agrees with a plain list', ({ options, holds }) => {
  fc.assert(
    fc.property(steps, (steps) => compare(steps, options, { max: holds })),
    { numRuns: 30 },
  );
});

const weights = fc.constantFrom({}, { maxWeight: 7, weigh: (value) => value % 9 });

test('a small lruCache keeps exactly the most recent entries', () => {
  fc.assert(
    fc.property(
      steps,
      fc.integer({ min: 1, max: 6 }),
      weights,
      fc.constantFrom(undefined, sameArgs),
      (steps, max, weights, equals) => {
        const [cache, check] = watched(lruCache({ max, ...weights }));
        compare(steps, { cache, equals }, { max, ...weights, check });
      },
    ),
    { numRuns: 200 },
  );
});

test('a small ttlCache keeps exactly the most recent entries that are live', () => {
  fc.assert(
    fc.property(
      steps,
      fc.integer({ min: 1, max: 6 }),
      weights,
      fc.boolean(),
      fc.boolean(),
      (steps, max, weights, sliding, isFixed) => {
        const clock = manualClock();
        const maxAge = (value) => (isFixed ? 2 : 1 + (value % 4));
        const [cache, check] = watched(
          ttlCache({ max, ...weights, maxAge: isFixed ? 2 : maxAge, sliding, now: clock.now }),
        );
        compare(steps, { cache }, { max, ...weights, maxAge, sliding, clock, check });
      },
    ),
    { numRuns: 200 },
  );
});
