import { asyncLibraries } from '../async-libraries.mjs';
import { column, compare, isolated } from '../harness.mjs';
import { HOUR, libraries } from '../libraries.mjs';
import { comparison, comparisonTable, figure, table } from '../report.mjs';
import { bytesInUse, timeEach } from '../timing.mjs';
import { argumentLists, work } from '../workloads.mjs';

const ENTRIES = 100_000;

/** Bytes for an entry in a full cache, apart from its arguments, and what is left of them after `clear()`. */
export async function measureEntries(name, kind, arity, type) {
  const shape = { arity, type, max: ENTRIES, maxAge: HOUR };
  const lists = argumentLists(shape, ENTRIES);
  const make = kind === 'async' ? await asyncLibraries[name]() : (await libraries[name]())[kind];
  async function filled() {
    const fn = make(kind === 'async' ? async () => 1 : work, shape);
    for (const args of lists) await fn(...args);
    return fn;
  }
  // The first one pays for compiled code.
  const first = await filled();
  const before = bytesInUse();
  const fns = [await filled(), await filled()];
  const perEntry = () => Math.max(0, bytesInUse() - before) / ENTRIES / fns.length;
  const full = perEntry();
  for (const fn of fns) fn.clear?.();
  return [full, perEntry(), first.length, lists.length];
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

/** Nanoseconds to make a memoized function. */
export async function measureMaking(name, kind, max) {
  const make = (await libraries[name]())[kind];
  const made = new Array(2048);
  const time = await timeEach((count) => {
    for (let i = 0; i < count; i++) made[i % made.length] = make(work, { arity: 1, type: 'number', max });
  });
  return [time];
}

export async function run({ write }) {
  const entries = [];
  for (const [title, kind, arity, type, target] of [
    ['LRU, a string', 'lru', 1, 'string', 80],
    ['LRU, an integer', 'lru', 1, 'number', 80],
    ['LRU, three strings', 'lru', 3, 'string'],
    ['TTL with a `max`, a string', 'ttl', 1, 'string', 110],
    ['`memoizeAsync` with `maxAge` on an LRU, a string', 'async', 1, 'string', 200],
  ]) {
    const bytes = await compare(['memokit', 'lru-cache'], 1, (name) =>
      isolated(import.meta.url, 'measureEntries', name, kind, arity, type),
    );
    const [ours, left] = bytes.memokit;
    entries.push([
      title,
      ours > target ? `**${figure(ours)} over**` : figure(ours),
      target ?? '',
      figure(left),
      figure(bytes['lru-cache'][0]),
    ]);
  }
  const head = ['cache', 'memokit', 'at most', 'after `clear()`', 'lru-cache'];
  write(
    `## Bytes an entry\n\nAt ${figure(ENTRIES)} entries, without the arguments themselves.\n\n${table(head, entries)}`,
  );

  const heaps = [];
  for (const name of ['maxAge on the default cache', 'lruCache', 's3FifoCache']) {
    const [before, after, size] = await isolated(import.meta.url, 'measureHeap', name);
    heaps.push([name, figure(size), ...[before, after].map((bytes) => (bytes / 2 ** 20).toFixed(1))]);
  }
  const columns = ['bound', 'entries', 'MiB after 100,000 keys', 'MiB after 1,000,000'];
  write(`## Async keys that never repeat\n\n${table(columns, heaps)}`);

  const making = [];
  for (const [title, kind, max, peer] of [
    ['last call', 'last', 1, 'memoize-one'],
    ['Map', 'map', 1, 'lodash.memoize'],
    ['weak', 'weak', 1, 'reselect'],
    ['LRU of 1,000', 'lru', 1000, 'lru-cache'],
  ]) {
    const costs = await compare(['memokit', peer], 3, (name) =>
      isolated(import.meta.url, 'measureMaking', name, kind, max),
    );
    making.push(comparison(title, column(costs, 0), 'ns'));
  }
  write(`## Making a memoized function\n\n${comparisonTable(making)}`);
}
