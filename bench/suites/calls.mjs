import { chart } from '../chart.mjs';
import { compare, figure, isolated, table, verdict } from '../harness.mjs';
import { libraries } from '../libraries.mjs';
import { timeEach } from '../timing.mjs';
import { argumentLists, draw, loops, simulateApplication, TYPES, work } from '../workloads.mjs';

const SPECIALISTS = ['micro-memoize', 'memize', 'moize'];
const LAST_CALL = ['memoize-one', ...SPECIALISTS];
const MAPS = ['reselect', 'lodash.memoize'];
const WEAK = ['reselect', '@emotion/weak-memoize'];
const LRU = ['lru-cache'];

/** `against` lists groups of peers, with the least ratio to the fastest of the group by arity. */
const families = [
  {
    title: 'last call, hit',
    kind: 'last',
    keys: 1,
    arities: [0, 1, 2, 3, 5],
    against: [
      [['memoize-one'], { 0: 1.8, 1: 1.8, 2: 1.8, 3: 1.8 }],
      [SPECIALISTS, { 0: 1, 1: 1, 2: 1, 3: 1.2 }],
    ],
    also: ['memokit lastCallCache'],
  },
  {
    title: 'last call, miss',
    kind: 'last',
    keys: 64,
    inTurn: true,
    against: [[LAST_CALL, { 1: 0.9, 3: 0.9 }]],
    also: ['memokit lastCallCache'],
  },
  {
    title: 'Map, hit',
    kind: 'map',
    against: [[MAPS, { 1: 1, 3: 1.5 }]],
    also: ['memoizee', 'fast-memoize', 'memoize'],
  },
  { title: 'Map, hit, shared first arguments', kind: 'map', arities: [3], sharesPrefix: true, against: [[MAPS, {}]] },
  { title: 'weak, hit', kind: 'weak', arities: [1, 3], types: ['object'], against: [[WEAK, { 1: 0.9, 3: 1 }]] },
  { title: 'LRU, hit', kind: 'lru', against: [[LRU, { 1: 1, 3: 2 }]], also: ['memokit s3FifoCache', 'memoizee'] },
  { title: 'LRU, hit, shared first arguments', kind: 'lru', arities: [3], sharesPrefix: true, against: [[LRU, {}]] },
  {
    title: 'LRU, 3 in 4 miss',
    kind: 'lru',
    keys: 4000,
    against: [[LRU, { 1: 0.9, 3: 1.5 }]],
    also: ['memokit s3FifoCache', 'memoizee'],
  },
  { title: 'TTL, hit', kind: 'ttlOnly', arities: [1, 3], against: [[LRU, { 1: 1, 3: 1 }]] },
  { title: 'TTL with a max, hit', kind: 'ttl', arities: [1, 3], against: [[LRU, { 1: 1, 3: 1 }]] },
];

function rowsOf({ kind, keys = 1000, inTurn, sharesPrefix, arities = [1, 3, 5], types = TYPES }) {
  return arities.flatMap((arity) =>
    (arity ? types : ['number']).map((type) => ({ kind, keys, inTurn, sharesPrefix, arity, type, max: 1000 })),
  );
}

/** Nanoseconds a call for each row. */
export async function measure(name, rows, inApplication) {
  const library = await libraries[name]();
  if (inApplication) simulateApplication(library);
  const times = [];
  for (const row of rows) {
    const lists = argumentLists(row, row.keys);
    const calls = row.inTurn || row.keys === 1 ? lists : draw(lists);
    const fns = (inApplication ? [work, () => 1, () => 1, () => 1] : [work]).map((fn) => library[row.kind](fn, row));
    for (const fn of fns) for (const args of lists) fn(...args);
    // Long-lived entries are in the old generation.
    globalThis.gc();
    let from = 0;
    times.push(
      await timeEach((count) => {
        loops[row.arity](fns, calls, from, count);
        from = (from + count) % 2 ** 24;
      }),
    );
  }
  return times;
}

export async function run({ rounds, match, quick, write }) {
  const bars = [];
  for (const family of families.filter(({ title }) => title.includes(match))) {
    const { title, against, also = [] } = family;
    const rows = rowsOf(family);
    const names = ['memokit', ...against.flatMap(([peers]) => peers), ...also];
    const ratio = (times, peers, i) => Math.min(...peers.map((name) => times[name][i])) / times.memokit[i];
    const inApplication = await compare(names, rounds, (name) =>
      isolated(import.meta.url, 'measure', name, rows, true),
    );
    const alone = await compare(quick ? [] : names.filter((name) => !also.includes(name)), 1, async (name) => {
      const times = [];
      for (const row of rows) times.push(...(await isolated(import.meta.url, 'measure', name, [row], false)));
      return times;
    });

    const label = (peers) => (peers.length > 1 ? `fastest of ${peers.length}` : peers[0]);
    const head = [
      'arguments',
      ...names,
      ...against.flatMap(([peers]) => [`ratio: ${label(peers)}`, 'target', 'alone']),
    ];
    const body = rows.map(({ arity, type }, i) => [
      arity ? `${arity} × ${type}` : 'none',
      ...names.map((name) => figure(inApplication[name][i])),
      ...against.flatMap(([peers, targets]) => [
        verdict(ratio(inApplication, peers, i), targets[arity]),
        targets[arity]?.toFixed(1) ?? '',
        quick ? '' : ratio(alone, peers, i).toFixed(2),
      ]),
    ]);
    write(`## ${title[0].toUpperCase()}${title.slice(1)}\n\n${table(head, body)}`);

    for (const [peers, targets] of against) {
      for (const arity of [1, 3].filter((arity) => targets[arity])) {
        const ratios = rows.flatMap((row, i) => (row.arity === arity ? [ratio(inApplication, peers, i)] : []));
        bars.push({
          label: `${title}, ${arity} argument${arity > 1 ? 's' : ''}: ${label(peers)}`,
          ratio: Math.min(...ratios),
        });
      }
    }
  }
  return { 'benchmarks.svg': chart(bars) };
}
