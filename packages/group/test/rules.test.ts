import { memoizeAsync } from '@memokit/async';
import { lruCache, ttlCache } from '@memokit/caches';
import { sameArgs } from '@memokit/core';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { deferred, flush, manualClock, outcomeOf } from '../../../test/support/async';
import { configurations } from '../../../test/support/caches';

let group;
beforeEach(() => void (group = createGroup()));

/** A member that counts its `runs`. */
function counted(wrap, fn, options) {
  const member = wrap(
    Object.defineProperty(
      function (...args) {
        member.runs++;
        return fn.apply(this, args);
      },
      'name',
      { value: fn.name },
    ),
    { group, ...options },
  );
  return Object.assign(member, { runs: 0 });
}
const sync = (fn, options) => counted(memoize, fn, options);
const later = (fn, options) => counted(memoizeAsync, fn, options);

function orElse(fn, fallback) {
  try {
    return fn();
  } catch {
    return fallback;
  }
}

describe.each(configurations)('on $name, $mode', ({ name, options }) => {
  test.each([
    ['memoize', sync, (f) => (id) => [f(id)]],
    ['memoizeAsync', later, (f) => async (id) => [await f(await id)]],
    [
      'memoize of async functions',
      (fn, options) => memoize(async (id) => fn(await id), { group, ...options }),
      (f) => async (id) => [await f(id)],
    ],
  ])('%s: each kind of change reaches a reader, and nothing else does', async (_, make, reading) => {
    const [rate, other] = [group.input(1), group.input(1)];
    let net = 1;
    const price = make((id) => (group.dependsOn(`product:${id}`), net * rate.get()), options);
    const page = make(reading(price), options);
    const first = await page(7);
    rate.set(1);
    other.set(2);
    await group.invalidateTag('product:8');
    expect(await page(7)).toBe(first);
    rate.set(2);
    expect([page.has(7), await page(7), page.has(7)]).toEqual([false, [2], true]);
    for (const change of [() => group.invalidateTag('product:7'), () => price.delete(7), price.clear, group.clear]) {
      net++;
      change();
      expect(await page(7)).toEqual([2 * net]);
    }
    price.set([7], 0);
    expect(await page(7)).toEqual([0]);
  });

  test('a result that comes out the same spares its callers', () => {
    const n = group.input(1);
    const parity = sync(() => n.get() % 2, options);
    const label = sync(() => [parity(1)], options);
    const first = label(1);
    n.set(3);
    expect([parity.runs, parity(1), label(1) === first]).toEqual([1, 1, true]);
    n.set(5);
    // Under `key`, a weak cache has no arguments to run the source with before its caller.
    const lacksArgs = name.includes('weakCache') && !!options.key;
    expect([label(1) === first, parity.runs]).toEqual([!lacksArgs, 3]);
  });

  test('a cycle is an error that names its functions', async () => {
    const a = sync(function first(n) {
      return b(n);
    }, options);
    const b = sync(function second(n) {
      return a(n);
    }, options);
    expect(() => a(1)).toThrow('first → second → first');
    const c = later(async function third(n) {
      return d(await n);
    }, options);
    const d = later(async function fourth(n) {
      return c(await n);
    }, options);
    await expect(c(1)).rejects.toThrow(/third → fourth → third|fourth → third → fourth/);
  });
});

describe('a result depends on what its run read', () => {
  test('such as a throw that it caught, which is no change when it comes again', () => {
    const n = group.input(1);
    const root = sync(() => (n.get() < 0 ? JSON.parse('') : n.get()));
    const safe = sync(() => orElse(root, 'none'));
    safe('a');
    n.set(-1);
    expect([safe('a'), safe('b'), safe('a'), safe('b'), safe.runs]).toEqual(['none', 'none', 'none', 'none', 3]);
    n.set(4);
    expect([safe('a'), safe('b')]).toEqual([4, 4]);
  });

  test('such as a run that it joined, with the tags that this turns out to have', async () => {
    const gate = deferred();
    const inner = later(() => gate.promise, { tags: (value) => [value] });
    const outer = later(() => inner());
    const both = Promise.all([inner(), outer()]);
    gate.resolve('tag');
    await both;
    await group.invalidateTag('tag');
    expect([inner.runs, outer.has()]).toEqual([1, false]);
  });

  test('but not on what it read in an earlier run, or leaves behind', async () => {
    const [flag, n] = [group.input(true), group.input(1)];
    const gate = deferred();
    const f = later(async () => (gate.promise.then(n.get), flag.get() && n.get()));
    await f();
    flag.set(false);
    await f();
    gate.resolve();
    await flush();
    n.set(2);
    expect([await f(), f.runs]).toEqual([false, 2]);
  });

  test('in another group too, whose tags are its own', async () => {
    const other = createGroup();
    const inner = sync(() => (other.dependsOn('tag'), {}), { group: other });
    const outer = sync(() => inner());
    outer();
    await group.invalidateTag('tag');
    expect(outer.has()).toBe(true);
    for (const change of [() => other.invalidateTag('tag'), other.clear]) {
      const before = outer();
      await change();
      expect(outer()).not.toBe(before);
    }
  });
});

describe('a change reaches a reader', () => {
  test.each([
    ['delete', (f) => f.delete(1)],
    ['deleteWhere', (f) => f.deleteWhere(([id]) => id === 1)],
    ['invalidateTag', (f) => f.invalidateTag('id1')],
    ['refresh', (f) => f.refresh(1)],
    ['refresh of a newer entry', (f) => f(1).then(() => f.refresh(1))],
  ])('by %s, past an entry that was evicted', async (_, change) => {
    for (const cache of [lruCache({ max: 1 }), () => lruCache({ max: 1 })()]) {
      let stored = 'old';
      const inner = later(async () => stored, { cache, tags: (_, [id]) => [`id${id}`] });
      const outer = later(() => inner(1));
      await outer();
      await inner(2);
      stored = 'new';
      expect(await outer()).toBe('old');
      await change(inner);
      expect(await outer()).toBe('new');
    }
  });

  test('whose own entry is evicted while it is checked', () => {
    const [n, m] = [group.input(1), group.input(1)];
    const inner = sync(() => (n.get() > 1 && middle('other'), 0));
    const middle = sync((id) => (id === 'other' ? 0 : inner() + m.get()), { cache: lruCache({ max: 1 }) });
    middle('a');
    n.set(2);
    m.set(2);
    expect(middle('a')).toBe(2);
  });

  test('when something expires that a pending run read after the reader had joined it', async () => {
    const clock = manualClock();
    const time = sync(clock.now, { cache: ttlCache({ maxAge: 10, now: clock.now }) });
    const inner = later(async () => (await flush(), time()));
    const outer = later(() => inner());
    await outer();
    clock.time = 10;
    expect(await outer()).toBe(10);
  });

  test('when a sliding entry expires, and not at its first deadline', () => {
    const clock = manualClock();
    const time = sync(clock.now, { cache: ttlCache({ maxAge: 10, sliding: true, now: clock.now }) });
    // Each level doubles the ways down.
    const sum = sync((level) => (level === 0 ? time() : Math.max(sum(level - 1, 0), sum(level - 1, 1))));
    sum(60, 0);
    clock.time = 8;
    time();
    clock.time = 17;
    expect([sum(60, 0), time.runs]).toEqual([0, 1]);
    clock.time = 18;
    expect(sum(60, 0)).toBe(18);
  });

  test('when a value that was served stale has been refreshed', async () => {
    const clock = manualClock();
    const inner = later(async () => clock.time, { maxAge: 10, staleWhileRevalidate: 100, now: clock.now });
    const outer = later(() => inner());
    await outer();
    clock.time = 20;
    expect(await outer()).toBe(0);
    await flush();
    expect([await outer(), inner.runs]).toEqual([20, 2]);
  });

  test('when a value from set expires, and the function runs with the this of its caller', () => {
    const clock = manualClock();
    const name = sync(
      function () {
        return this?.name;
      },
      { cache: ttlCache({ maxAge: 10, now: clock.now }) },
    );
    const outer = sync(() => name.call({ name: 'own' }));
    name.set([], undefined);
    outer();
    clock.time = 10;
    expect(outer()).toBe('own');
  });
});

describe('a call after a change does not join an older run', () => {
  test.each(['input', 'tag that is named later', 'control'])('after an %s', async (kind) => {
    const [input, gate] = [group.input(0), deferred()];
    let stored = 'old';
    const inner = later(async () => {
      const value = (input.get(), stored);
      await gate.promise;
      group.dependsOn('tag');
      return value;
    });
    const outer = later(() => inner());
    const before = outer();
    stored = 'new';
    if (kind === 'input') input.set(1);
    else if (kind === 'control') inner.delete();
    else group.invalidateTag('tag');
    const after = outer();
    gate.resolve();
    expect([await before, await after, await outer()]).toEqual(['old', 'new', 'new']);
  });
});

describe('nothing is recomputed until it is asked for', () => {
  test('nor a source behind a branch that is no longer taken', () => {
    const user = group.input({ name: 'Ada' });
    const [exists, name] = [sync(() => !!user.get()), sync(() => user.get().name)];
    const label = sync(() => (exists() ? name() : 'nobody'));
    label();
    user.set(undefined);
    expect([exists.runs, label(), name.runs]).toEqual([1, 'nobody', 1]);
  });

  test('sameResult spares callers, sync and async, who each get their copy', async () => {
    const n = group.input(1);
    const list = sync(() => [n.get() % 2], { sameResult: sameArgs, copy: (value) => [...value] });
    const [a, b] = [sync(() => list().pop()), later(async () => list().pop())];
    await b(a());
    n.set(3);
    expect([await b(a()), a.runs, b.runs, list.runs]).toEqual([1, 1, 1, 2]);
  });

  test('a source runs again with its own this and arguments', () => {
    const n = group.input(1);
    const scaled = sync(
      function ({ by }) {
        return this.base * by * n.get();
      },
      { key: ({ by }) => by },
    );
    const service = { base: 10, scaled };
    const outer = sync(() => service.scaled({ by: 2 }));
    outer();
    n.set(2);
    expect([outer(), scaled.runs]).toEqual([40, 2]);
  });

  test.each([
    ['only its first result', memoize, (n, below) => (i) => (i === 0 ? n.get() : below(i) + 1)],
    ['each result', memoize, (n, below) => (i) => Math.max(n.get(), i === 0 ? 0 : below(i) + 1)],
    ['async results', memoizeAsync, (n, below) => async (i) => (i === 0 ? n.get() : (await below(i)) + 1)],
  ])(
    'a chain of 50,000 is brought up to date, where the change is read by %s',
    async (_, wrap, step) => {
      const n = group.input(0);
      const chain = wrap(
        step(n, (i) => chain(i - 1)),
        { group },
      );
      for (let i = 0; i <= 50_000; i += 50) await chain(i);
      n.set(5);
      expect(await chain(50_000)).toBe(50_005);
    },
    240_000,
  );

  test('a stack overflow leaves every result right', () => {
    const [n, end] = [group.input(0), group.input(0)];
    const chain = memoize((i) => (i === end.get() ? n.get() : chain(i - 1) + 1), { group });
    const padded = (frames) => (frames === 0 ? chain(20) : padded(frames - 1) + 0);
    // From the very end of the stack upwards, so that it ends at each point of a call in turn.
    function atEachDepth() {
      orElse(atEachDepth);
      if (tries++ < 600) orElse(() => (n.set(tries), padded(0)));
    }
    let tries = 0;
    chain(20);
    atEachDepth();
    n.set(-1);
    expect([chain(20), chain.has(10)]).toEqual([19, true]);
    end.set(30);
    expect(() => chain(20)).toThrow('call stack');
    end.set(0);
    expect([chain(20), chain.has(10)]).toEqual([19, true]);
  });

  test('wherever the stack overflows in a run, the next call gets the new value', () => {
    const chains = Array.from({ length: 600 }, () => {
      const n = group.input(0);
      const chain = memoize((i) => n.get() + (i === 0 ? 0 : chain(i - 1)), { group });
      chain(2);
      n.set(1);
      return { n, chain };
    });
    let tries = 0;
    let finished = 0;
    const tryNext = () => (chains[tries++].chain(2), finished++);
    // Each chain is tried at one depth only, so that no later try mends what an overflow has left.
    function atEachDepth() {
      orElse(atEachDepth);
      if (tries < chains.length) orElse(tryNext);
    }
    // The first call compiles it, which would take more stack than the chain does.
    orElse(tryNext);
    atEachDepth();
    expect(finished).toBeLessThan(tries);
    expect(new Set(chains.map(({ chain }) => chain(2)))).toEqual(new Set([3]));
    for (const { n } of chains) n.set(2);
    expect(new Set(chains.map(({ chain }) => chain(2)))).toEqual(new Set([6]));
  });
});

describe('a cycle', () => {
  test.each([memoize, memoizeAsync])('between two pending runs of %p rejects both', async (wrap) => {
    const a = wrap(
      async function left() {
        await flush();
        return b();
      },
      { group },
    );
    const b = wrap(
      async function right() {
        await flush();
        return a();
      },
      { group },
    );
    const outcomes = await Promise.all([a(), b()].map(outcomeOf));
    for (const { error } of outcomes) expect(error.message).toMatch(/left → right → left|right → left → right/);
  });

  test('that a change has made goes with the next', () => {
    const loops = group.input(false);
    const a = sync(() => (loops.get() ? b() : 1));
    const b = sync(() => a() + 1);
    b();
    loops.set(true);
    for (const f of [a, b]) expect(f).toThrow(expect.objectContaining({ code: 'ERR_MEMOKIT_CYCLE' }));
    loops.set(false);
    expect(b()).toBe(2);
  });
});

describe('no read is missed in silence', () => {
  test('the first promise of a function that is not declared async is not kept', async () => {
    const n = group.input(1);
    const f = sync(() => flush().then(n.get));
    await f();
    n.set(2);
    expect([await f(), await f(), f.runs]).toEqual([2, 2, 2]);
    n.set(3);
    expect(await f()).toBe(3);
  });

  test('generators and thenables are refused', async () => {
    expect(sync(function* () {})).toThrow('generator');
    await expect(later(async function* () {})()).rejects.toThrow('generator');
    expect(sync(() => ({ then() {} }))).toThrow('thenable');
  });
});

test('bad input is refused by name', () => {
  for (const wrap of [memoize, memoizeAsync]) {
    expect(() => wrap(() => 1, { group: {} })).toThrow('group takes a group from createGroup()');
    expect(() => wrap(1, { group })).toThrow('fn takes');
    expect(() => wrap(undefined, { group })).toThrow('fn takes');
  }
  expect(() => group.dependsOn(['tag'])).toThrow('dependsOn takes');
  expect(() => group.invalidateTag(7)).toThrow('invalidateTag takes');
});

test('to ask whether a pending caller has an entry is no cycle', async () => {
  const f = memoizeAsync(async (n) => (await undefined, n > 0 ? f(n - 1) : f.has(1)), { group: createGroup() });
  expect(await f(1)).toBe(true);
});
