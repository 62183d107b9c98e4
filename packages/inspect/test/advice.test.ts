import { Readable } from 'node:stream';
import * as caches from '@memokit/caches';
import { replay } from '@memokit/replay';
import { inspect } from '@memokit/inspect';
import { shallowArgs, stableKey } from '@memokit/keys';
import { requestCache, withRequestScope } from '@memokit/scopes';

const { externalCache, lastCallCache, lruCache, s3FifoCache, ttlCache, weakCache } = caches;

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());
const work = (ms) => jest.advanceTimersByTime(ms);
const slow = (value) => (work(1), value);
const repeat = (times, call) => Array.from({ length: times }, (_, i) => call(i));

function reportOn(fn, options, workload) {
  const f = inspect(fn, options);
  workload(f);
  return f.report();
}

/** The callbacks that the caches of these tests have, which advice names by their options. */
const callbacks = { onEvict: jest.fn(), weigh: () => 2, now: () => 0, maxAge: () => 5000 };

function paste({ options }) {
  const names = { ...caches, ...callbacks, Readable, replay, requestCache, stableKey };
  return new Function(...Object.keys(names), `return ${options}`)(...Object.values(names));
}

/** The reports before and after the options of the advice are pasted in. */
function follow(fn, options, workload) {
  const before = reportOn(fn, options, workload);
  return [before, reportOn(fn, { ...options, ...paste(before.advice) }, workload)];
}

test.each([
  ['key', {}, (f) => repeat(200, (i) => f(1, { page: i % 5 })), '{ key: stableKey }'],
  ['cache', { cache: lastCallCache() }, (f) => repeat(200, (i) => f(i % 3)), '{ cache: lruCache({ max: 3 }) }'],
  ['max', { cache: lruCache({ max: 10 }) }, (f) => repeat(900, (i) => f(i % 45)), '{ cache: lruCache({ max: 50 }) }'],
  [
    'max',
    { cache: ttlCache({ maxAge: 5000, max: 2 }) },
    (f) => repeat(200, (i) => f(i % 3)),
    '{ cache: ttlCache({ maxAge: 5000, max: 3 }) }',
  ],
  ['this', {}, (f) => repeat(200, () => f.call({}, 1)), '{ context: null }'],
])('the advice of %s raises the hit rate (%#)', (kind, options, workload, toPaste) => {
  const [before, after] = follow(slow, options, workload);
  expect(before.advice).toMatchObject({ kind, options: toPaste });
  expect([before.hitRate, after.hitRate > 0.9, after.advice.kind]).toEqual([0, true, 'keep']);
});

test('a bound for a cache that only grows keeps its hits', () => {
  const [before, after] = follow(slow, {}, (f) => repeat(4000, (i) => f(i % 2 ? i : i % 10)));
  expect([before.advice.kind, before.size, after.size]).toEqual(['max', 2005, 10]);
  expect(after.hitRate).toBeCloseTo(before.hitRate);
});

test('a structural key ends the wrong answers from a mutated argument', () => {
  const workload = (f, list = []) => repeat(30, (i) => f((i % 10 || list.push(i), list)));
  const [before, after] = follow((list) => slow(list.length), { verify: 1 }, workload);
  expect([before.advice.text, before.verification.mutatedArgument]).toEqual([
    expect.stringMatching(/^args\[0\] was mutated/),
    20,
  ]);
  expect([after.verification.mutatedArgument, after.hits]).toEqual([0, 27]);
});

test('a longer maxAge raises the hit rate', () => {
  const use = (maxAge) => reportOn(slow, { cache: ttlCache({ maxAge }) }, (f) => repeat(50, () => (work(10), f(1))));
  expect([use(5).advice.kind, use(5).hitRate, use(1000).hitRate]).toEqual(['maxAge', 0, 0.98]);
});

test.each([
  ['its key costs more than it does', (i) => i % 2, 'Look-ups took 500.0 ms'],
  ['no call repeats', (i) => i, 'no call was a hit'],
])('the advice is not to memoize where %s', (_, argumentOf, reason) => {
  const { advice, savedMs, spentMs } = reportOn(slow, { key: (n) => (work(5), n) }, (f) =>
    repeat(100, (i) => f(argumentOf(i))),
  );
  expect([advice, savedMs < spentMs]).toEqual([{ kind: 'remove', text: expect.stringContaining(reason) }, true]);
});

test('an impure function is not to be memoized, however well it hits', () => {
  const { advice } = reportOn(
    () => slow(Date.now()),
    { verify: 0.1 },
    (f) => repeat(50, () => f()),
  );
  expect(advice).toEqual({ kind: 'remove', text: expect.stringContaining('impure') });
});

test('no advice is to paste what would throw, or share entries between requests', () => {
  const withFunction = reportOn(slow, {}, (f) => repeat(50, () => f({ onDone: slow })));
  const scoped = reportOn(slow, { cache: requestCache() }, (f) =>
    repeat(50, () => withRequestScope(() => [f(1), f(1)])),
  );
  expect([withFunction.advice, scoped.advice.kind]).toEqual([{ kind: 'key', text: expect.any(String) }, 'keep']);
});

test('no key or context is to be pasted that the arguments or the function would not bear', () => {
  const reports = [
    reportOn(slow, {}, (f) => repeat(50, () => f({ [Symbol.iterator]: 1 }))),
    reportOn(
      (n) => n,
      { key: () => 0, verify: 1 },
      (f) => repeat(50, (i) => f(i, slow)),
    ),
    reportOn(slow, { key: (n) => [n, 'tenant'] }, (f) => repeat(50, () => f(1))),
    reportOn(
      function () {
        return this.n;
      },
      {},
      (f) => repeat(50, (n) => f.call({ n })),
    ),
  ];
  expect(reports.map(({ advice }) => [advice.kind, advice.options])).toEqual(
    ['key', 'key', 'key', 'this'].map((kind) => [kind, undefined]),
  );
});

test('a structural key takes the place of an equals that would still say no', () => {
  const [, after] = follow(slow, { equals: shallowArgs }, (f) => repeat(50, () => f({ tags: ['a'] })));
  expect(after.hits).toBe(49);
});

test('no key is advised for like objects of different requests, which it would not bring together', () => {
  const { advice } = reportOn(slow, { cache: requestCache() }, (f) => repeat(50, () => withRequestScope(() => f({}))));
  expect(advice.kind).toBe('remove');
});

describe('a cache to paste', () => {
  const { onEvict, weigh, now, maxAge } = callbacks;
  const cycle = (f) => repeat(900, (i) => f(i % 45));
  const recipeOf = (source) => paste({ options: source });

  test.each([
    ['lruCache({ max: 10, onEvict })', 'lruCache({ max: 50, onEvict })'],
    ['lruCache({ max: 10, maxWeight: 500, weigh })', 'lruCache({ max: 50, maxWeight: 500, weigh })'],
    ['lruCache({ max: 10, maxWeight: 30, weigh })', 'lruCache({ max: 50, maxWeight: 125, weigh })'],
    ['lruCache({ maxWeight: 20, weigh, onEvict })', 'lruCache({ maxWeight: 125, weigh, onEvict })'],
    ['s3FifoCache({ max: 10, onEvict })', 's3FifoCache({ max: 50, onEvict })'],
    ['weakCache({ max: 10 })', 'weakCache({ max: 50 })'],
    [
      'ttlCache({ maxAge, sliding: true, now, max: 10, onEvict })',
      'ttlCache({ maxAge, sliding: true, now, max: 50, onEvict })',
    ],
    [
      'ttlCache({ maxAge: 5000, cache: s3FifoCache({ max: 10 }) })',
      'ttlCache({ maxAge: 5000, cache: s3FifoCache({ max: 50 }) })',
    ],
    ['ttlCache({ maxAge: 5000, cache: lastCallCache() })', 'ttlCache({ maxAge: 5000, cache: lruCache({ max: 50 }) })'],
  ])('keeps all but the bounds of %s, and hits', (had, advised) => {
    const [before, after] = follow(slow, { cache: recipeOf(had) }, cycle);
    expect([before.advice.options, after.hitRate]).toEqual([`{ cache: ${advised} }`, 0.95]);
  });

  test.each([
    ['requestCache()', 'requestCache(lruCache({ max: 10 }))'],
    ['requestCache(ttlCache({ maxAge, now }))', 'requestCache(ttlCache({ maxAge, now, max: 10 }))'],
    ['ttlCache({ maxAge, cache: requestCache() })', 'ttlCache({ maxAge, cache: requestCache(lruCache({ max: 10 })) })'],
    ['lruCache({ maxWeight: 9000, weigh })', 'lruCache({ max: 10, maxWeight: 9000, weigh })'],
    ['s3FifoCache({ max: 9000 })', 's3FifoCache({ max: 100 })'],
  ])('bounds %s, and keeps its hits', (had, advised) => {
    const [before, after] = withRequestScope(() =>
      follow(slow, { cache: recipeOf(had) }, (f) => repeat(2400, (i) => f(i % 2 ? i : i % 10))),
    );
    expect([before.advice.options, after.hits, after.size <= 100]).toEqual([
      `{ cache: ${advised} }`,
      before.hits,
      true,
    ]);
  });

  test('says which callbacks to fill in', () => {
    const { advice } = reportOn(slow, { cache: lruCache({ maxWeight: 20, weigh, onEvict }) }, cycle);
    expect(advice.text).toMatch(/For weigh and onEvict, put what the cache has now/);
  });

  test('keeps the age of a weak cache that a string key would fill', () => {
    const cache = ttlCache({ maxAge, now, cache: weakCache() });
    const [before, after] = follow(slow, { cache }, (f) => repeat(50, () => f({})));
    expect([before.advice.options, after.hits]).toEqual([
      '{ key: stableKey, cache: ttlCache({ maxAge, now, cache: lruCache({ max: 1000 }) }) }',
      49,
    ]);
  });

  test('changes the policy only where that, and not the room, loses the hits', () => {
    const twice = (f) => repeat(1000, (i) => [f(i), f(i - 30)]);
    const [before, after] = follow(slow, { cache: s3FifoCache({ max: 100, onEvict }) }, twice);
    expect([before.advice.options, after.hits]).toEqual(['{ cache: lruCache({ max: 100, onEvict }) }', 970]);
  });

  const wrapped = () => ({ ...lruCache({ max: 10 })() });
  test.each([
    ['an external one', externalCache(() => Object.assign(new Map(), { set() {} }))],
    ['a wrapped one', wrapped],
    ['an aged, wrapped one', ttlCache({ maxAge, cache: wrapped })],
  ])('is not given for %s, which it would drop', (_, cache) => {
    expect(reportOn(slow, { cache }, cycle).advice).toEqual({
      kind: 'max',
      text: expect.stringContaining('Room for 50'),
    });
  });
});

describe('maxArgs', () => {
  const list = () => repeat(100, (i) => i % 5);

  test.each([
    ['map', slow, {}, (f) => list().map(f)],
    ['map over like lists', slow, {}, (f) => repeat(5, () => list().map(f))],
    ['Array.from', slow, {}, (f) => Array.from(list(), f)],
    ['forEach of a Map', (...args) => slow(args[0]), {}, (f) => new Map(list().entries()).forEach(f)],
    ['map under stableKey', slow, { key: stableKey }, (f) => list().map(f)],
    [
      'map over like objects',
      slow,
      {},
      (f) =>
        list()
          .map((id) => ({ id }))
          .map(f),
    ],
  ])('is advised for %s', (_, fn, options, workload) => {
    const [before, after] = follow(fn, options, workload);
    expect([before.advice.kind, after.calls - after.hits, after.advice.kind]).toEqual(['maxArgs', 5, 'keep']);
  });

  test.each([
    ['declares the index', (n, i) => slow(n + i)],
    ['has a default in its place', (n, i = 0) => slow(n + i)],
    ['hides it in its result', (...args) => slow(() => args[1])],
  ])('is not advised for a function that %s', (_, fn) => {
    expect(reportOn(fn, {}, (f) => list().map(f)).advice.kind).toBe('remove');
  });

  test('is raised where it leaves out an argument that matters', () => {
    const [before, after] = follow(
      (n, i) => slow(n + i),
      { maxArgs: 1, verify: 1 },
      (f) => repeat(2, () => list().map(f)),
    );
    expect([before.advice.options, before.verification.confusedCalls]).toEqual(['{ maxArgs: 2 }', 190]);
    expect([after.verification.confusedCalls, after.hits]).toEqual([0, 100]);
  });
});

describe('copy', () => {
  beforeEach(() => jest.useRealTimers());

  async function collect(source) {
    let text = '';
    for await (const item of source) text += item;
    return text;
  }
  function* letters() {
    yield* 'ab';
  }
  async function* laterLetters() {
    yield* 'ab';
  }

  test.each([
    ['a generator', letters, collect],
    ['an async generator', laterLetters, collect],
    ['an iterator', () => ['a', 'b'].values(), collect],
    ['a Node stream', () => Readable.from(letters()), (stream) => collect(stream.map((item) => item))],
    ['a web stream', () => ReadableStream.from(letters()), (stream) => collect(stream.values())],
    ['a promised Response', async () => new Response('ab'), (response) => response.text()],
    ['a mutated array', () => ['ab'], (items) => items.pop()],
    ['a mutated promised array', async () => ['ab'], (items) => items.pop()],
  ])('is advised for %s, and gives each caller all of it', async (_, fn, read) => {
    const before = inspect(fn, { verify: 1 });
    await read(await before());
    await before();
    const { advice } = before.report();
    const after = inspect(fn, { verify: 1, ...paste(advice) });
    const texts = [await read(await after()), await read(await after()), await read(await after())];
    expect([advice.kind, texts, after.report().advice.kind]).toEqual(['copy', ['ab', 'ab', 'ab'], 'wait']);
  });

  test('leaves a replayed generator memoized, though making one takes no time', () => {
    expect(reportOn(letters, { copy: replay }, (f) => repeat(50, () => f())).advice.kind).toBe('keep');
  });

  test.each([
    ['an instance', () => new (class Cart {})()],
    ['a function', () => ({ total() {} })],
    ['a Buffer', () => ({ bytes: Buffer.from('a') })],
    ['a Response or an object', (n) => (n ? new Response('') : {})],
  ])('is not to be pasted for %s, which it would break', (_, fn) => {
    const { advice } = reportOn(fn, { verify: 1 }, (f) => [(f(0).seen = true), f(0), f(1)]);
    expect(advice).toEqual({ kind: 'copy', text: expect.any(String) });
  });

  test('is not advised for a page that has a next method', () => {
    expect(
      reportOn(
        () => ({ items: [], next() {} }),
        {},
        (f) => f(),
      ).advice.kind,
    ).toBe('wait');
  });
});

test.each([
  ['ttlCache', { cache: ttlCache({ maxAge: 1000 }) }, 'keep', 'stale'],
  ['ttlCache and maxArgs', { cache: ttlCache({ maxAge: () => 1000 }), maxArgs: 0 }, 'keep', 'stale'],
  ['requestCache', { cache: requestCache() }, 'keep', 'stale'],
  ['a ttlCache that never expires', { cache: ttlCache({ maxAge: Infinity }) }, 'remove', 'impure'],
])('a source that changed is told from an impure function under %s', (_, options, kind, cause) => {
  let source;
  const { advice, verification } = reportOn(
    () => slow(source),
    { ...options, verify: 1 },
    (f) => withRequestScope(() => repeat(50, (i) => ((source = i < 40), f(options.maxArgs === 0 ? i : 0)))),
  );
  expect([advice.kind, verification[cause]]).toEqual([kind, 10]);
});

describe('like arguments with different results', () => {
  const known = {};

  test.each([
    ['order', (sort) => Object.keys(sort), (i) => (i % 2 ? { name: 1, age: 1 } : { age: 1, name: 1 })],
    ['identity', (object) => object === known, (i) => (i % 5 ? {} : known)],
  ])('get no stableKey to paste, where the function reads their %s', (_, fn, argumentOf) => {
    const { advice } = reportOn(fn, {}, (f) => repeat(50, (i) => f(argumentOf(i))));
    expect(advice).toEqual({ kind: 'key', text: expect.stringContaining('different results') });
  });

  test('still get it if the cache was cleared in between', () => {
    let version = 0;
    const workload = (f) => repeat(5, () => (version++, f.clear(), repeat(10, () => f({}))));
    expect(reportOn(() => version, {}, workload).advice.options).toBe('{ key: stableKey }');
  });
});
