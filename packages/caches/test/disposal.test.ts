// `onEvict` may close a value, so it never hears of one that is still served.
import { memoizeAsync } from '@memokit/async';
import { lruCache, ttlCache } from '@memokit/caches';
import { sameArgs } from '@memokit/core';
import { memoize, memoizeLru, memoizeTtl } from '@memokit/presets';
import fc from 'fast-check';
import { flush, manualClock } from '../../../test/support/async';
import { heapGrowth } from '../../../test/support/memory';

function pool() {
  const clients = [];
  return {
    clients,
    connect: (host = 'db') => clients[clients.push({ host, closed: 0 }) - 1],
    close: (client) => (client instanceof Promise ? client.then((it) => it.closed++) : client.closed++),
    sameResult: (a, b) => a.host === b.host,
  };
}

test('after expiry, sameResult keeps the old client open, and the new one is closed instead', () => {
  const { connect, close, sameResult, clients } = pool();
  const clock = manualClock();
  const f = memoizeTtl(connect, { maxAge: 10, now: clock.now, sameResult, onEvict: close });
  const first = f();
  clock.time = 10;
  expect(f()).toBe(first);
  expect(clients.map(({ closed }) => closed)).toEqual([0, 1]);
});

const engines = {
  sync: (connect, options) => memoize(connect, options),
  promises: (connect, options) => memoize(async (key) => connect(key), options),
  memoizeAsync: (connect, options) => memoizeAsync(connect, options),
  nested: (connect, { cache, ...options }) => memoize(connect, { ...options, cache: () => cache() }),
};

test.each(Object.keys(engines))('%s: no closed value is served, and in the end each is closed once', async (engine) => {
  const step = fc.tuple(fc.constantFrom('call', 'call', 'call', 'tick', 'delete', 'size', 'set', 'refresh'), fc.nat(3));
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), async (steps) => {
      const { connect, close, sameResult, clients } = pool();
      const clock = manualClock();
      const cache = ttlCache({ maxAge: 2, max: 3, now: clock.now, onEvict: close });
      const f = engines[engine]((key) => connect(key % 2), { cache, sameResult });
      for (const [kind, key] of steps) {
        if (kind === 'tick') clock.time++;
        else if (kind === 'set') f.set([key], engine === 'promises' ? (await f(key), f(key)) : await f(key));
        else await (kind === 'call' ? f : (f[kind] ?? f))(key);
        await flush();
        for (const key of [0, 1, 2, 3]) expect((await f.peek(key))?.closed ?? 0).toBe(0);
      }
      f.clear();
      await flush();
      expect(clients.filter(({ closed }) => closed !== 1)).toEqual([]);
    }),
    { numRuns: 50 },
  );
});

test('a promise that was evicted while pending resolves to its own result', async () => {
  const { connect, close, sameResult } = pool();
  const f = memoizeLru(async () => connect(), { max: 2, sameResult, onEvict: close });
  const kept = await f(1);
  const evicted = f(2);
  f.delete(2);
  expect(await evicted).not.toBe(kept);
  await flush();
  expect([kept.closed, (await f(3)).closed]).toEqual([0, 0]);
});

test('set keeps the value open under equals too', () => {
  const { connect, close } = pool();
  const f = memoize(connect, { equals: sameArgs, cache: lruCache({ max: 2, onEvict: close }) });
  f.set(['db'], f('db'));
  expect(f('db').closed).toBe(0);
});

test('without onEvict, the results that were not kept are let go', async () => {
  const f = memoizeLru(() => new Array(100).fill(0), { max: 1, sameResult: () => true });
  const growth = await heapGrowth(() => Array.from({ length: 10_000 }).forEach((_, i) => f(i)));
  expect([growth < 1_000_000, f.size()]).toEqual([true, 1]);
});
