import { memoizeAsync } from '@memokit/async';
import { lastCallCache, lruCache, mapCache, s3FifoCache, weakCache } from '@memokit/caches';
import fc from 'fast-check';
import { flush, manualClock, outcomeOf } from '../../../test/support/async';
import { twoTiers } from '../../../test/support/caches';
import { script } from '../../../test/support/processes';

const key = fc.integer({ min: 0, max: 2 });
const step = (weight, type, more = {}) => ({ weight, arbitrary: fc.record({ type: fc.constant(type), ...more }) });
const steps = fc.array(
  fc.oneof(
    step(8, 'call', { key, hasSignal: fc.boolean() }),
    step(2, 'peek', { key }),
    step(1, 'set', { key, isPending: fc.boolean() }),
    step(6, 'settle'),
    step(2, 'abort', { index: fc.nat() }),
    step(3, 'tick', { ms: fc.constantFrom(1, 50, 100, 200) }),
    ...['refresh', 'delete', 'invalidateTag', 'deleteWhere', 'clear'].map((type) => step(1, type, { key })),
  ),
  { maxLength: 80, size: 'max' },
);
const windows = fc.record({
  maxAge: fc.constantFrom(0, 100, Infinity),
  staleWhileRevalidate: fc.constantFrom(0, 150),
  staleIfError: fc.constantFrom(0, 300),
});

async function play(scheduler, steps, windows, failures, cache, disturb = () => {}) {
  const clock = manualClock();
  const invalidatedAt = [0, 0, 0];
  const controllers = [];
  const callers = [];
  let moment = 0;
  let runs = 0;

  async function compute(key) {
    const value = { key, began: ++moment };
    const fails = failures[runs++ % failures.length];
    await scheduler.schedule(Promise.resolve());
    if (fails) throw value;
    return Object.assign(value, { arrived: clock.time });
  }
  const f = memoizeAsync(compute, {
    ...windows,
    cache,
    abortable: true,
    now: clock.now,
    tags: ({ key }) => [`${key}`],
  });

  function call(method, { key, hasSignal, isPeek = false }) {
    const controller = hasSignal ? controllers[controllers.push(new AbortController()) - 1] : undefined;
    const caller = { key, calledAt: clock.time, notBefore: invalidatedAt[key], controller, isPeek };
    const promise = controller ? method(key, controller.signal) : method(key);
    outcomeOf(promise).then((outcome) => Object.assign(caller, { outcome, settledAt: clock.time }));
    callers.push(caller);
  }
  const invalidating = (invalidate) => (step) => {
    invalidatedAt[step.key] = ++moment;
    invalidate(step.key);
  };
  const actions = {
    call: (step) => call(f, step),
    refresh: (step) => call((key) => f.refresh(key), step),
    peek({ key }) {
      const promise = f.peek(key);
      if (promise) call(() => promise, { key, isPeek: true });
    },
    set({ key, isPending }) {
      invalidatedAt[key] = ++moment;
      f.set([key], isPending ? compute(key) : { key, began: ++moment, arrived: clock.time });
    },
    settle: () => scheduler.count() && scheduler.waitNext(1),
    abort: ({ index }) => controllers[index % controllers.length]?.abort('left'),
    tick: ({ ms }) => (clock.time += ms),
    delete: invalidating((key) => f.delete(key)),
    invalidateTag: invalidating((key) => f.invalidateTag(`${key}`)),
    deleteWhere: invalidating((key) => f.deleteWhere(([other]) => other === key)),
    clear: () => (invalidatedAt.fill(++moment), f.clear()),
  };
  for (const step of steps) {
    disturb(f);
    await actions[step.type](step);
    // Time passes only between turns, as it does on an event loop.
    if (step.type !== 'call' || step.hasSignal) await flush();
    else if (steps[steps.indexOf(step) + 1]?.type === 'tick') await flush();
  }
  await scheduler.waitIdle();
  await flush();
  return { callers, stats: f.stats() };
}

test.each([
  ['mapCache', mapCache()],
  ['lruCache', lruCache({ max: 2 })],
  ['s3FifoCache', s3FifoCache({ max: 2 })],
  ['weakCache', weakCache({ max: 2 })],
  ['lastCallCache', lastCallCache()],
  ['two tiers', twoTiers(lruCache({ max: 1 }), s3FifoCache({ max: 2 }))],
])('in any order of events on %s, each caller gets a timely outcome for its own key', async (_, cache) => {
  const failures = fc.array(fc.boolean(), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), steps, windows, failures, async (scheduler, steps, windows, failures) => {
      const { maxAge, staleWhileRevalidate, staleIfError } = windows;
      const { callers } = await play(scheduler, steps, windows, failures, cache);
      for (const { key, outcome, calledAt, settledAt, notBefore, controller, isPeek } of callers) {
        expect(outcome).toBeDefined();
        if (outcome.error === 'left') {
          expect(isPeek || controller.signal.aborted).toBe(true);
          continue;
        }
        const result = outcome.value ?? outcome.error;
        expect([result.key, result.began > notBefore]).toEqual([key, true]);
        if (outcome.value && result.arrived < calledAt) {
          const staleAt = result.arrived + maxAge;
          expect(calledAt < staleAt + staleWhileRevalidate || settledAt < staleAt + staleIfError).toBe(true);
        }
      }
    }),
    { numRuns: 150 },
  );
});

/** Stands in for fast-check's scheduler, so that two plays settle their runs in the same order. */
function inOrder(picks) {
  const waiting = [];
  let turn = 0;
  const scheduler = {
    schedule: () => new Promise((resolve) => waiting.push(resolve)),
    count: () => waiting.length,
    waitNext: () => waiting.splice(picks[turn++ % picks.length] % waiting.length, 1)[0](),
    async waitIdle() {
      for (await flush(); waiting.length > 0; await flush()) scheduler.waitNext();
    },
  };
  return scheduler;
}

test('an invalidation that covers nothing changes no count of runs or hits, and no outcome', async () => {
  const disturb = (f) => (f.invalidateTag('unrelated'), f.deleteWhere(() => false));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.nat(), { minLength: 1 }), steps, windows, async (picks, all, windows) => {
      // `peek` cannot wait and see, and a failure may have had any tag.
      const steps = all.filter(({ type }) => type !== 'peek');
      const countsOf = async (disturb) => {
        const { callers, stats } = await play(inOrder(picks), steps, windows, [false], mapCache(), disturb);
        return [stats.runs, stats.hits, stats.misses, callers.map(({ outcome }) => outcome)];
      };
      expect(await countsOf(disturb)).toEqual(await countsOf());
    }),
    { numRuns: 300 },
  );
});

// Jest's sandbox hides unhandled rejections, so this runs in a process of its own.
test('no order of events leaves a rejection unhandled', async () => {
  const { code, stdout, stderr } = await script(`import fc from 'fast-check';
    import { lruCache, memoizeAsync } from 'memokit';
    await fc.assert(fc.asyncProperty(fc.scheduler(), fc.array(fc.nat(79), { size: 'large' }), async (scheduler, steps) => {
      let time = 0, runs = 0, controller = new AbortController();
      const compute = () => scheduler.schedule(Promise.resolve(runs++)).then((n) => (n % 3 ? Promise.reject(n) : n));
      const f = memoizeAsync(compute, { cache: lruCache({ max: 2 }), maxAge: 50, staleWhileRevalidate: 100,
        staleIfError: 300, abortable: true, tags: () => ['all'], now: () => time });
      const actions = [f, (key) => f(key, controller.signal), (key) => f.refresh(key), (key) => f.delete(key),
        () => f.invalidateTag('all'), () => (controller.abort(), (controller = new AbortController())), () => (time += 70)];
      for (const step of steps) {
        if (step % 10 < 7) actions[step % 10](step % 3)?.catch?.(() => {});
        else if (scheduler.count()) await scheduler.waitNext(1);
      }
      await scheduler.waitIdle();
    }), { seed: ${fc.readConfigureGlobal().seed} });
    console.log('done');`);
  expect({ code, stdout, stderr }).toEqual({ code: 0, stdout: 'done\n', stderr: '' });
});
