import { compare, figure, isolated, table } from '../harness.mjs';
import { libraries } from '../libraries.mjs';
import { bytesInUse, timeEach } from '../timing.mjs';
import { argumentLists, draw, loops, work } from '../workloads.mjs';

const SIZES = [1000, 10_000, 100_000, 1_000_000];

/** Bytes an entry, then nanoseconds a hit and an evicting miss, in a full cache. */
export async function measureFull(name, kind, arity, max) {
  const shape = { arity, type: 'number', max };
  const make = (await libraries[name]())[kind];
  const lists = argumentLists(shape, 2 ** Math.ceil(Math.log2(2 * max)));
  const kept = lists.slice(-max);
  const hits = draw(kept);
  const fill = (fn) => (kept.forEach((args) => fn(...args)), fn);
  const first = fill(make(work, shape));
  const before = bytesInUse();
  // Enough copies of a small cache for the figure to stand clear of the heap's noise.
  const copies = Array.from({ length: Math.max(1, 200_000 / max) }, () => fill(make(work, shape)));
  const bytes = (bytesInUse() - before) / max / copies.length;
  const time = (calls, from = 0) =>
    timeEach((count) => loops[arity]([first], calls, (from += count) - count, count), 30);
  copies.length = 0;
  return [bytes, await time(hits), await time(lists)];
}

/** Nanoseconds and bytes for a memoized function that has not been called. */
export async function measureMaking(name, kind, max) {
  const make = (await libraries[name]())[kind];
  // lru-cache allocates for its `max` in advance.
  const made = new Array(max > 1000 && name === 'lru-cache' ? 8 : 2048);
  const makeMany = (count) => {
    for (let i = 0; i < count; i++) made[i % made.length] = make(work, { arity: 1, type: 'number', max });
  };
  const time = await timeEach(makeMany);
  makeMany(made.length);
  const filled = bytesInUse();
  made.fill(undefined);
  return [time, Math.max(0, filled - bytesInUse()) / made.length];
}

export async function run({ write }) {
  const full = [];
  for (const [kind, arity] of [
    ['lru', 1],
    ['lru', 3],
    ['ttl', 1],
  ]) {
    for (const max of SIZES) {
      const { memokit, 'lru-cache': peer } = await compare(['memokit', 'lru-cache'], 1, (name) =>
        isolated(import.meta.url, 'measureFull', name, kind, arity, max),
      );
      full.push([
        `${kind.toUpperCase()}, ${arity} × number`,
        figure(max),
        ...memokit.map((ours, i) => `${figure(ours)} / ${figure(peer[i])}`),
      ]);
    }
  }
  write(
    `## Size of the cache\n\nmemokit / lru-cache.\n\n${table(['cache', 'entries', 'bytes an entry', 'hit', 'evicting miss'], full)}`,
  );

  const making = [];
  for (const [title, kind, max, peer] of [
    ['last call', 'last', 1, 'memoize-one'],
    ['Map', 'map', 1, 'lodash.memoize'],
    ['weak', 'weak', 1, 'reselect'],
    ['LRU of 1,000', 'lru', 1000, 'lru-cache'],
    ['LRU of 1,000,000', 'lru', 1_000_000, 'lru-cache'],
  ]) {
    const costs = await compare(['memokit', peer], 1, (name) =>
      isolated(import.meta.url, 'measureMaking', name, kind, max),
    );
    making.push([title, peer, ...costs.memokit.map((ours, i) => `${figure(ours)} / ${figure(costs[peer][i])}`)]);
  }
  write(`## Making a memoized function\n\nmemokit / the peer.\n\n${table(['cache', 'peer', 'time', 'bytes'], making)}`);
}
