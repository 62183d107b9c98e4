// What can happen while an outdated call is made again.
import { deferred, until } from '../../../../test/support/async';
import { lockingStore } from '../setting';
import { settle, stopClocks, stopTimers } from '../time';
import { createWorld, firstLine, KINDS, outcome, pageAndTitle, pendingCount, range, refuseWrites } from './world';

describe.each(KINDS)('with %s', (kind) => {
  let pendingBefore;
  beforeEach(() => void (pendingBefore = pendingCount()));
  afterEach(() => until(() => pendingCount() === pendingBefore));

  const parse = (text) => (text === 'bad' ? Promise.reject(new Error('bad text')) : firstLine(text));

  test('a failure reaches the caller through the reader, and is not kept', async () => {
    const define = ({ persist, read }) => {
      const title = persist('title', async () => parse(await read('a')));
      return {
        page: persist('page', () => title()),
        careful: persist('careful', () => title().catch(() => 'untitled')),
      };
    };
    const { start, edit } = createWorld(kind, { a: 'A' });
    const process = start(define);
    await Promise.all([process.page(), process.careful()]);
    await edit('a', 'bad');
    await expect(process.page()).rejects.toThrow('bad text');
    expect(await process.careful()).toBe('untitled');
    await edit('a', 'B');
    expect([await process.page(), await process.careful(), process.errors]).toEqual(['B', 'B', []]);
  });

  test.each([
    ['fails', (world) => world.edit('a', 'bad'), 'bad text'],
    ['cannot be stored', (world) => world.edit('a', 'B').then(() => refuseWrites(world.store)), 'B'],
  ])('a call that %s at the bottom of a chain is repeated once', async (_, change, expected) => {
    const define = ({ persist, read }) => {
      const step = persist('step', async (n) => (n === 0 ? parse(await read('a')) : step(n - 1)), { keepArgs: true });
      return { step };
    };
    const world = createWorld(kind, { a: 'A' });
    await world.start(define).step(4);
    await change(world);
    const { step, takeRuns } = world.start(define);
    expect(await step(4).catch(({ message }) => message)).toBe(expected);
    expect(takeRuns()).toEqual(['step 0', 'step 4', 'step 3', 'step 2', 'step 1', 'step 0']);
  });

  /** Each step gives its name and then what the step that its text names gives. */
  const linked = ({ persist, read }) => {
    const target = persist('target', (name) => read(name), { keepArgs: true });
    const follow = async (name, next) => name + (next ? await step(next) : '');
    const step = persist('step', async (name) => follow(name, await target(name)), { keepArgs: true });
    return { step };
  };

  test.each([[['a', 'b', 'c']], [['c', 'b', 'a']], [['b', 'a', 'c']]])(
    'an edit that reverses the calls is no cycle, asked in the order %j',
    async (order) => {
      for (const isTogether of [true, false]) {
        const { start, edit } = createWorld(kind, { a: 'b', b: 'c', c: '' });
        await start(linked).step('a');
        for (const [name, text] of Object.entries({ a: '', b: 'a', c: 'b' })) await edit(name, text);
        const { step, errors } = start(linked);
        const values = [];
        for (const name of order) values.push(isTogether ? step(name) : await step(name));
        expect([await Promise.all(values), errors]).toEqual([
          order.map((it) => ({ a: 'a', b: 'ba', c: 'cba' })[it]),
          [],
        ]);
      }
    },
  );

  test('entries from two times that refer to each other are no cycle', async () => {
    const { start, edit, store, keysOf } = createWorld(kind, { a: 'b', b: '' });
    await start(linked).step('a');
    const old = keysOf('step').map((key) => [key, store.entries.get(key)]);
    await edit('a', '');
    await edit('b', 'a');
    await start(linked).step('b');
    for (const [key, bytes] of old) {
      const now = store.entries.get(key);
      store.entries.set(key, bytes);
      const { step } = start(linked);
      expect(await Promise.all([step('a'), step('b')])).toEqual(['a', 'ba']);
      store.entries.set(key, now);
    }
  });

  test.each([[['a']], [['a', 'b', 'c']]])(
    'an edit that makes a cycle rejects %j, until it is undone',
    async (names) => {
      const { start, edit } = createWorld(kind, { a: 'b', b: 'c', c: '' });
      await start(linked).step('a');
      await edit('c', 'a');
      const { step } = start(linked);
      const outcomes = await Promise.allSettled(names.map((name) => step(name)));
      expect(outcomes.map(({ reason }) => reason?.code)).toEqual(names.map(() => 'ERR_MEMOKIT_CYCLE'));
      await edit('c', '');
      expect(await step('a')).toBe('abc');
    },
  );

  test('a store that takes one request at a time is enough', async () => {
    const { start, edit } = createWorld(kind, { a: 'b', b: 'c', c: '', d: '' }, lockingStore({ concurrency: 1 }));
    await start(linked).step('a');
    await edit('c', 'd');
    expect(await start(linked).step('a')).toBe('abcd');
  });

  /** `title` waits for `gate.promise` after it has read its text. */
  const gated =
    (gate, { inner, outer } = {}) =>
    ({ persist, read }) => {
      async function slowTitle() {
        const text = await read('a');
        gate.reached = true;
        await gate.promise;
        return firstLine(text);
      }
      const title = persist('title', slowTitle, inner);
      return { page: persist('page', async () => `<${await title()}>`, outer) };
    };

  async function outdated() {
    const world = createWorld(kind, { a: 'A\nbody' });
    await world.start(gated({})).page();
    await world.edit('a', 'A');
    return { ...world, gate: deferred() };
  }

  test('a caller who comes after a second edit does not get what the repeated call has read', async () => {
    const { start, edit, gate } = await outdated();
    const { page } = start(gated(gate));
    const early = page();
    await until(() => gate.reached);
    await edit('a', 'B');
    const late = page();
    await settle();
    gate.resolve();
    expect([await late, await early, await page()]).toEqual(['<B>', expect.stringMatching(/<[AB]>/), '<B>']);
  });

  test('callers who come meanwhile share the repeated call', async () => {
    const { start, gate } = await outdated();
    const { page, takeRuns } = start(gated(gate));
    const early = page();
    await until(() => gate.reached);
    const late = range(5).map(() => page());
    gate.resolve();
    expect([new Set(await Promise.all([early, ...late])), takeRuns()]).toEqual([new Set(['<A>']), ['title']]);
  });

  test.each(['inner', 'outer'])('the timeout of the %s function ends the wait', async (which) => {
    const { start, gate } = await outdated();
    stopTimers();
    const { page } = start(gated(gate, { [which]: { timeout: 50 } }));
    let error;
    page().catch((reason) => (error = reason));
    await until(() => gate.reached);
    await until(() => (jest.advanceTimersByTime(50), error));
    expect(error.name).toBe('TimeoutError');
    gate.resolve();
    jest.useRealTimers();
    expect(await page()).toBe('<A>');
  });

  describe('under staleWhileRevalidate', () => {
    const stale = { maxAge: 100, staleWhileRevalidate: 1000 };

    test.each([{ outer: stale }, { inner: stale }, { inner: stale, outer: stale }])(
      'an edit is never served stale: %j',
      async (options) => {
        const pass = stopClocks();
        const { start, edit } = createWorld(kind, { a: 'A' });
        const { page } = start(pageAndTitle(options));
        await page();
        pass(150);
        await edit('a', 'B');
        expect(await page()).toBe('<B>');
      },
    );

    test('a stale reader is served if the repeated call gives the same, and then revalidated', async () => {
      const pass = stopClocks();
      const { start, edit } = createWorld(kind, { a: 'A\nbody' });
      await start(pageAndTitle({ outer: stale })).page();
      pass(150);
      await edit('a', 'A');
      const process = start(pageAndTitle({ outer: stale }));
      expect([await process.page(), process.page.stats().storeHits]).toEqual(['<A>', 1]);
      await until(() => pendingCount() === pendingBefore);
      expect([process.takeRuns(), await outcome(process, 'page')]).toEqual([['title', 'page'], ['<A>']]);
    });
  });
});
