import { column, compare, isolated } from '../harness.mjs';
import { libraries } from '../libraries.mjs';
import { comparison, comparisonTable, worst } from '../report.mjs';
import { timeEach } from '../timing.mjs';
import { argumentLists, draw, loops, simulateApplication, typesFor, work } from '../workloads.mjs';

const SPECIALISTS = ['micro-memoize', 'memize', 'moize'];
const MAPS = ['reselect', 'lodash.memoize'];
const LRU = ['lru-cache'];

/** `targets` has the arities to measure, each with its least ratio to the best of `peers`. */
const families = [
  {
    title: 'last call, hit',
    kind: 'last',
    keys: 1,
    peers: ['memoize-one'],
    targets: { 0: 1.8, 1: 1.8, 2: 1.8, 3: 1.8 },
  },
  { title: 'last call, hit', kind: 'last', keys: 1, peers: SPECIALISTS, targets: { 0: 1, 1: 1, 2: 1, 3: 1.1 } },
  {
    title: 'last call, miss',
    kind: 'last',
    keys: 64,
    inTurn: true,
    peers: ['memoize-one', ...SPECIALISTS],
    targets: { 1: 0.9, 3: 0.9 },
  },
  { title: 'Map, hit', kind: 'map', peers: MAPS, targets: { 1: 1, 3: 1.5 } },
  {
    title: 'Map, hit, only the last argument differs',
    kind: 'map',
    sharesPrefix: true,
    peers: MAPS,
    targets: { 3: undefined },
  },
  { title: 'Map, hit', kind: 'map', peers: ['fast-memoize', 'memoizee', 'memoize'], targets: { 1: undefined } },
  {
    title: 'weak, hit on objects',
    kind: 'weak',
    types: ['object'],
    peers: ['reselect', '@emotion/weak-memoize'],
    targets: { 1: 0.9, 3: 1 },
  },
  {
    title: 'weak, hit on an object, a number and a boolean',
    kind: 'weak',
    types: ['object, number, boolean', 'shared object, number, boolean'],
    peers: ['reselect'],
    targets: { 3: 1 },
  },
  { title: 'LRU, hit', kind: 'lru', peers: LRU, targets: { 1: 1, 3: 2 } },
  { title: 'LRU, 3 in 4 missing', kind: 'lru', keys: 4000, peers: LRU, targets: { 1: 0.9, 3: 1.5 } },
  { title: 'LRU, hit', kind: 'lru', peers: ['lru.min'], targets: { 1: undefined } },
  { title: 'LRU, 3 in 4 missing', kind: 'lru', keys: 4000, peers: ['lru.min'], targets: { 1: undefined } },
  {
    title: 'S3-FIFO, 3 in 4 missing',
    ours: 'memokit s3FifoCache',
    kind: 'lru',
    keys: 4000,
    peers: LRU,
    targets: { 1: undefined },
  },
  { title: 'TTL, hit', kind: 'ttlOnly', peers: LRU, targets: { 1: 1, 3: 1 } },
  { title: 'TTL with a `max`, hit', kind: 'ttl', peers: LRU, targets: { 1: 1, 3: 1 } },
];

function rowsOf({ kind, keys = 1000, inTurn, sharesPrefix, targets, types }) {
  return Object.keys(targets)
    .map(Number)
    .flatMap((arity) =>
      (types ?? typesFor(arity)).map((type) => ({ kind, keys, inTurn, sharesPrefix, arity, type, max: 1000 })),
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

export async function run({ rounds, match, alone, detail, write }) {
  const comparisons = [];
  for (const family of families.filter(({ title }) => title.includes(match))) {
    const { title, ours = 'memokit', peers, targets } = family;
    const rows = rowsOf(family);
    const times = await compare(['memokit', ...peers], rounds, async (contender) => {
      const name = contender === 'memokit' ? ours : contender;
      if (!alone) return isolated(import.meta.url, 'measure', name, rows, true);
      const times = [];
      for (const row of rows) times.push(...(await isolated(import.meta.url, 'measure', name, [row], false)));
      return times;
    });
    const variants = rows.map(({ arity, type }, i) => ({
      arity,
      ...comparison(`${title}: ${arity} × ${type}`, column(times, i), 'ns', targets[arity]),
    }));
    if (detail) comparisons.push(...variants);
    else comparisons.push(...byTarget(variants).map((group) => ({ ...worst(group), work: labelOf(title, group) })));
  }
  write(`## Single calls\n\nThe worst of each type of argument.\n\n${comparisonTable(comparisons)}`);
}

/** The variants that have one target make one row. */
const byTarget = (variants) =>
  [...new Set(variants.map(({ target }) => target))].map((one) => variants.filter(({ target }) => target === one));

function labelOf(title, variants) {
  const [least, most] = [variants[0].arity, variants.at(-1).arity];
  return `${title}; ${least === most ? '' : `${least} to `}${most} argument${most > 1 ? 's' : ''}`;
}
