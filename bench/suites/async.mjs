import { compare, figure, isolated, table, verdict } from '../harness.mjs';
import { joinedKey, libraries } from '../libraries.mjs';
import { bytesInUse, timeEach } from '../timing.mjs';
import { argumentLists, draw, simulateApplication, TYPES } from '../workloads.mjs';

const MAX = 1000;
const HOUR = 3_600_000;

/** A maker takes the function and { arity, type, maxAge }. Each peer checks the clock on every hit, as memokit does. */
const makers = {
  async memokit() {
    const { lruCache, memoizeAsync } = await import('../../dist/index.js');
    return (fn, { maxAge }) => memoizeAsync(fn, { cache: lruCache({ max: MAX }), maxAge });
  },
  async 'lru-cache'() {
    const { LRUCache } = await import('lru-cache');
    return (fn, shape) => {
      const expiry = shape.maxAge && { ttl: shape.maxAge, ttlResolution: 0 };
      const cache = new LRUCache({ max: MAX, ...expiry, fetchMethod: () => fn() });
      if (shape.arity === 1) return (a) => cache.fetch(a);
      const keyOf = joinedKey(shape);
      return (a, b, c) => cache.fetch(keyOf(a, b, c));
    };
  },
  async 'p-memoize'() {
    const { default: pMemoize } = await import('p-memoize');
    const { LRUCache } = await import('lru-cache');
    return (fn, shape) => {
      const keyOf = joinedKey(shape);
      return pMemoize(fn, {
        cache: shape.maxAge ? new LRUCache({ max: MAX, ttl: shape.maxAge, ttlResolution: 0 }) : new Map(),
        ...(shape.arity > 1 && { cacheKey: (args) => keyOf(args[0], args[1], args[2]) }),
      });
    };
  },
};

/** Nanoseconds an awaited hit for each row. */
export async function measureHits(name, rows, inApplication) {
  if (inApplication && libraries[name]) simulateApplication(await libraries[name]());
  const [turns, shift] = inApplication ? [4, 2] : [1, 0];
  const make = await makers[name]();
  const times = [];
  for (const row of rows) {
    const lists = argumentLists(row, MAX);
    const calls = draw(lists);
    let runs = 0;
    const fns = Array.from({ length: turns }, () => make(async () => ++runs, row));
    for (const fn of fns) for (const args of lists) await fn(...args);
    globalThis.gc();
    let i = 0;
    times.push(
      await timeEach(async (count) => {
        for (const end = i + count; i < end; i++) {
          const [fn, args] = [fns[i & (turns - 1)], calls[(i >> shift) & (calls.length - 1)]];
          await (row.arity === 1 ? fn(args[0]) : fn(args[0], args[1], args[2]));
        }
      }),
    );
    if (runs !== turns * MAX) throw new Error('a timed call missed');
  }
  return times;
}

/** The bytes in use after 100,000 and 1,000,000 distinct keys, each with a tag of its own and a signal. */
export async function measureHeap(name) {
  const kit = await import('../../dist/index.js');
  let key = 0;
  const bound = kit[name] ? { cache: kit[name]({ max: 10_000 }) } : { maxAge: 10_000, now: () => key };
  const load = kit.memoizeAsync((id) => ({ id }), { ...bound, abortable: true, tags: ({ id }) => [`id:${id}`, 'all'] });
  const { signal } = new AbortController();
  const sizes = [];
  for (const count of [100_000, 1_000_000]) {
    while (key < count) await load(key++, signal);
    sizes.push(bytesInUse());
  }
  return [...sizes, load.size()];
}

export async function run({ rounds, write }) {
  const rows = [undefined, HOUR].flatMap((maxAge) =>
    [1, 3].flatMap((arity) => TYPES.map((type) => ({ maxAge, arity, type }))),
  );
  const names = Object.keys(makers);
  const measure = (inApplication) =>
    compare(names, rounds, (name) => isolated(import.meta.url, 'measureHits', name, rows, inApplication));
  const [times, alone] = [await measure(true), await measure(false)];
  const ratio = (times, i) => Math.min(times['lru-cache'][i], times['p-memoize'][i]) / times.memokit[i];
  const body = rows.map(({ maxAge, arity, type }, i) => {
    const target = arity === 1 ? 1 : 1.5;
    return [
      `${arity} × ${type}${maxAge ? ', maxAge' : ''}`,
      ...names.map((name) => figure(times[name][i])),
      verdict(ratio(times, i), target),
      target.toFixed(1),
      verdict(ratio(alone, i), target),
    ];
  });
  write(
    `## Async, an awaited hit\n\n${table(['arguments', ...names, 'ratio: fastest of 2', 'target', 'alone'], body)}`,
  );

  const heaps = [];
  for (const name of ['maxAge on the default cache', 'lruCache', 's3FifoCache']) {
    const [before, after, entries] = await isolated(import.meta.url, 'measureHeap', name);
    heaps.push([name, figure(entries), ...[before, after].map((bytes) => (bytes / 2 ** 20).toFixed(1))]);
  }
  const head = ['bound', 'entries', 'MiB after 100,000 keys', 'MiB after 1,000,000'];
  write(`## Async, keys that never repeat\n\n${table(head, heaps)}`);
}
