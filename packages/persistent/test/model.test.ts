import timers, { setImmediate } from 'node:timers/promises';
import { lruCache } from '@memokit/caches';
import { initMemoize } from '@memokit/persistent';
import fc from 'fast-check';
import { lockingStore } from './setting';

// Only the pauses between polls are real, and the test need not wait for them.
beforeAll(() => jest.spyOn(timers, 'setTimeout').mockImplementation(() => setImmediate()));
afterAll(() => jest.restoreAllMocks());

// Each run makes its functions anew, under one name.
beforeAll(() => jest.spyOn(process, 'emitWarning').mockImplementation(() => {}));

const step = (weight, type) => ({
  weight,
  arbitrary: fc.record({ type: fc.constant(type), key: fc.nat(1), instance: fc.nat(1) }),
});
const steps = fc.array(
  fc.oneof(
    step(6, 'call'),
    step(24, 'proceed'),
    step(2, 'refresh'),
    step(2, 'delete'),
    step(1, 'clear'),
    step(1, 'outage'),
  ),
  { maxLength: 150, size: 'max' },
);

/** Plays the steps on two instances, and gives each caller with the value that it got. */
async function play(scheduler, steps, { hasMemory, isAtomic, hasOutages }) {
  let moment = 0;
  let isDown = false;
  let isOver = false;
  const delay = () => (isOver ? undefined : scheduler.schedule(Promise.resolve()));
  const store = lockingStore({
    isAtomic,
    // Without `setIfLocked`, a write is sure only if it follows its check at once.
    async before(name) {
      if (isAtomic || name !== 'set') await delay();
      if (isDown) throw new Error('down');
    },
    after: (name) => (isAtomic || name !== 'acquire' ? delay() : undefined),
  });
  const compute = async (key, began = ++moment) => (await delay(), { key, began });
  const instances = [0, 1].map(() => {
    const failures = [];
    const options = {
      name: 'app',
      version: null,
      lockLease: 60_000,
      memoryMaxAge: 60_000,
      onError: (error) => failures.push(error),
    };
    return {
      failures,
      f: initMemoize(store, { ...options, ...(hasMemory && { memory: lruCache({ max: 2 }) }) })(compute, 'f'),
    };
  });
  // By instance and key: values that began before this moment have been invalidated.
  const validFrom = [
    [0, 0],
    [0, 0],
  ];
  const callers = [];
  const pending = [];

  function invalidate({ instance, key, type }) {
    const { f, failures } = instances[instance];
    const [began, failed] = [++moment, failures.length];
    const done = (type === 'clear' ? f.clear() : f[type](key)).then(() => {
      // A refresh outlives a failing store, and promises nothing then.
      if (type === 'refresh' && failures.length > failed) return;
      // Another instance's memory hears nothing.
      for (const each of hasMemory ? [instance] : [0, 1]) {
        for (const covered of type === 'clear' ? [0, 1] : [key])
          validFrom[each][covered] = Math.max(validFrom[each][covered], began);
      }
    });
    pending.push(done.catch((error) => expect(error.message).toBe('down')));
  }

  for (const step of steps) {
    const { type, instance, key } = step;
    if (type === 'call') {
      const caller = { key, validFrom: validFrom[instance][key] };
      callers.push(caller);
      pending.push(instances[instance].f(key).then((value) => (caller.value = value)));
    } else if (type === 'proceed') await (scheduler.count() && scheduler.waitNext(1));
    else if (type === 'outage') isDown = hasOutages && !isDown;
    else invalidate(step);
    await setImmediate();
  }
  isDown = false;
  // A lock whose release was lost would lapse in the end.
  const lapsing = setInterval(() => store.lapseAll(), 5);
  isOver = true;
  await scheduler.waitFor(Promise.all(pending)).finally(() => clearInterval(lapsing));
  for (const [instance, { f }] of instances.entries()) {
    for (const key of [0, 1]) {
      store.lapseAll();
      callers.push({ key, validFrom: validFrom[instance][key], value: await f(key) });
    }
  }
  return callers;
}

const flags = [false, true];
const modes = flags.flatMap((hasMemory) =>
  flags.flatMap((isAtomic) => flags.map((hasOutages) => ({ hasMemory, isAtomic, hasOutages }))),
);

test.each(modes)('every caller settles, and none gets what was invalidated before its call: %j', async (mode) => {
  await fc.assert(
    fc.asyncProperty(fc.scheduler(), steps, async (scheduler, steps) => {
      for (const { key, validFrom, value } of await play(scheduler, steps, mode)) {
        expect([value.key, value.began > validFrom]).toEqual([key, true]);
      }
    }),
  );
});
