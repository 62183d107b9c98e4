// `bind`, `untracked`, and the warning for a read that was lost.
import { AsyncResource } from 'node:async_hooks';
import { batched, memoizeAsync } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { memoize } from '@memokit/presets';
import { deferred, flush, manualClock, outcomeOf, until } from '../../../test/support/async';

let group, n, warnings;
beforeEach(() => {
  group = createGroup();
  n = group.input(1);
  warnings = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
});
afterEach(() => jest.restoreAllMocks());

/** Calls a job in the async context of no member. */
const elsewhere = AsyncResource.bind((job) => job());

describe('bind', () => {
  test('keeps this, the arguments, the result and the length', () => {
    const bound = group.bind(function (a, b) {
      return [this, a, b];
    });
    expect([bound.call('self', 1, 2), bound.length]).toEqual([['self', 1, 2], 2]);
  });

  test('gives reads to a synchronous member, and not to the one that calls back', () => {
    let listener;
    const emit = memoize(() => void listener(), { group });
    const outer = memoize(
      () => {
        let seen;
        listener = group.bind(() => (seen = n.get()));
        group.untracked(emit);
        return seen;
      },
      { group },
    );
    outer();
    n.set(2);
    expect([outer.has(), emit.has()]).toEqual([false, true]);
  });

  test.each([memoize, memoizeAsync])('holds after an await, under %p', async (wrap) => {
    const job = async () => (await flush(), group.dependsOn('tag'), n.get());
    const f = wrap(async () => (await flush(), elsewhere(group.bind(job))), { group });
    await f();
    n.set(2);
    expect([await f(), f.has()]).toEqual([2, true]);
    await group.invalidateTag('tag');
    expect(f.has()).toBe(false);
  });

  test('outside any run, gives the reads to nobody', () => {
    const bound = group.bind(() => (group.dependsOn('tag'), n.get()));
    const f = memoize(bound, { group });
    f();
    n.set(2);
    expect([f(), warnings.mock.calls]).toEqual([1, []]);
  });

  test('after its run has ended, still calls the function, whose reads count for nobody', () => {
    const make = memoize(() => group.bind(() => (group.dependsOn('tag'), n.get())), { group });
    const caller = memoize(make(), { group });
    expect([caller(), warnings.mock.calls.length]).toEqual([1, 0]);
    n.set(2);
    expect([make.has(), caller.has()]).toEqual([true, true]);
  });
});

describe('untracked', () => {
  test('passes the arguments on, and hides only the reads of its function', () => {
    const other = group.input(10);
    const fail = () => JSON.parse('');
    const f = memoize(
      () => {
        expect(() => group.untracked(fail)).toThrow('JSON');
        return group.untracked((by) => by * n.get(), 2) + other.get();
      },
      { group },
    );
    f();
    n.set(2);
    expect(f()).toBe(12);
    other.set(20);
    expect(f()).toBe(24);
  });

  test('holds after an await, and a member that it calls keeps its own reads', async () => {
    const inner = memoizeAsync(async () => (await flush(), n.get()), { group });
    const outer = memoizeAsync(() => group.untracked(async () => (await flush(), n.get() + (await inner()))), {
      group,
    });
    await outer();
    n.set(2);
    expect([await outer(), await inner()]).toEqual([2, 2]);
  });

  describe.each([memoize, memoizeAsync])('under %p', (wrap) => {
    test.each(['before', 'after'])('a member may warm one that awaits it, %s its first await', async (when) => {
      const runs = [];
      let warming;
      const user = wrap(
        async (id) => {
          runs.push('user');
          if (when === 'after') await flush();
          warming = group.untracked(friends, id);
          await flush();
          return `user ${id}`;
        },
        { group },
      );
      const friends = wrap(async (id) => (runs.push('friends'), `friends of ${await user(id)}`), { group });
      expect([await user(1), await warming, await friends(1)]).toEqual([
        'user 1',
        ...Array(2).fill('friends of user 1'),
      ]);
      expect(runs).toEqual(['user', 'friends']);
    });
  });
});

test.each(['bind', 'untracked'])('%s refuses what is no function', (name) => {
  expect(() => group[name](Promise.resolve())).toThrow(`${name} takes a function`);
});

describe('a read in the context of a run that has ended', () => {
  const leaveBehind = (gate, work) => void gate.promise.then(work);

  test('gets one warning for each function', async () => {
    const gate = deferred();
    const late = () => leaveBehind(gate, () => group.dependsOn('tag'));
    async function page() {
      late();
    }
    const members = [memoizeAsync(page, { group }), ...[1, 2].map(() => memoizeAsync(async () => late(), { group }))];
    for (const member of members) await Promise.all([member(1), member(2)]);
    gate.resolve();
    await flush();
    expect(warnings).toHaveBeenCalledTimes(3);
    const message = /^dependsOn\("tag"\) came after its run of page had ended.*group\.bind.*group\.untracked/;
    expect(warnings.mock.calls[0]).toEqual([expect.stringMatching(message), 'MemokitWarning']);
  });

  /** Runs `page(0)` to its end, and lets its `late` work go on while `page(1)` and `other()` are pending. */
  async function overlap(first, late) {
    const [gate, end] = [deferred(), deferred()];
    const page = memoizeAsync((id) => (id ? end.promise : first(() => late(gate.promise))), { group });
    const other = memoizeAsync(() => end.promise, { group });
    await outcomeOf(page(0));
    const pending = Promise.all([page(1), other()]);
    gate.resolve();
    await flush();
    end.resolve('value');
    await pending;
    return () => [page.has(1), other.has()];
  }
  const readTags = (count) => async (gate) => {
    await gate;
    for (let i = 0; i < count; i++) group.dependsOn(`tag${i}`);
  };
  const failBeside = (work) => Promise.all([Promise.reject(new Error('down')), work()]);

  test.each([
    ['returned', (work) => void work()],
    ['caught the failure of a sibling', (work) => failBeside(work).catch(() => null)],
    ['failed', failBeside],
  ])('counts for the pending runs of that function, and no others, if the run has %s', async (_, first) => {
    const kept = await overlap(first, readTags(1));
    expect(kept()).toEqual([true, true]);
    await group.invalidateTag('tag0');
    expect(kept()).toEqual([false, true]);
  });

  test('keeps a pending run out of the cache if there are over 100', async () => {
    expect((await overlap((work) => void work(), readTags(100)))()).toEqual([true, true]);
    expect((await overlap((work) => void work(), readTags(101)))()).toEqual([false, true]);
  });

  test('does not stop the cache from filling, however many come from failed runs', async () => {
    expect((await overlap(failBeside, readTags(1000)))()).toEqual([true, true]);
  });

  test.each([
    ['starts', (gate) => gate.then(group.bind(() => group.dependsOn('tag0')))],
    ['goes on', (gate) => group.bind(readTags(1))(gate)],
  ])('counts for nobody, without a warning, in a bound job that %s after the end', async (_, late) => {
    const kept = await overlap((work) => void work(), late);
    await group.invalidateTag('tag0');
    expect([kept(), warnings.mock.calls]).toEqual([[true, true], []]);
  });

  test('gets a warning though the run has bound another job', async () => {
    await overlap((work) => (group.bind(() => {})(), void work()), readTags(1));
    expect(warnings).toHaveBeenCalledTimes(1);
  });

  test.each([
    ['is untracked', () => () => group.untracked(() => group.dependsOn('tag'))],
    ['is made by a synchronous member', () => memoize(() => group.dependsOn('tag'), { group })],
    ['is made by an async member', () => memoizeAsync(async () => (await 0, group.dependsOn('tag')), { group })],
  ])('gets no warning if it %s', async (_, makeWork) => {
    const gate = deferred();
    const work = jest.fn(makeWork());
    await memoizeAsync(async () => leaveBehind(gate, work), { group })();
    gate.resolve();
    await flush();
    expect([work.mock.calls.length, warnings.mock.calls]).toEqual([1, []]);
  });

  test.each([
    ['failed', () => Promise.reject(new Error('down')), {}],
    ['timed out', () => undefined, { timeout: 1 }],
  ])('gets no warning if the run has %s', async (_, sibling, options) => {
    const gate = deferred();
    const f = memoizeAsync(() => Promise.all([sibling(), gate.promise.then(() => group.dependsOn('tag'))]), {
      group,
      ...options,
    });
    expect(await outcomeOf(f())).toHaveProperty('error');
    gate.resolve();
    await flush();
    expect(warnings).not.toHaveBeenCalled();
  });

  test('is not what a background refresh or a batch makes', async () => {
    const clock = manualClock();
    const load = batched(async (ids) => (await flush(), group.dependsOn('rows'), ids.map(() => clock.time)));
    const row = async (id) => (await flush(), group.dependsOn('row'), load(id));
    const inner = memoizeAsync(row, { group, maxAge: 10, staleWhileRevalidate: 100, now: clock.now });
    const outer = memoizeAsync(() => Promise.all([inner(1), inner(2)]), { group });
    await outer();
    clock.time = 20;
    expect(await outer()).toEqual([0, 0]);
    await until(async () => (await inner(2)) === 20);
    expect(warnings).not.toHaveBeenCalled();
  });
});
