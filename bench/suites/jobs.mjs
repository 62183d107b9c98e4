// Whole jobs, from an empty cache to the end, with their misses.
import { asyncLibraries } from '../async-libraries.mjs';
import { chart } from '../chart.mjs';
import { column, compare, isolated } from '../harness.mjs';
import { HOUR, libraries } from '../libraries.mjs';
import { comparison, comparisonTable } from '../report.mjs';
import { bytesInUse, timeJob } from '../timing.mjs';
import { createRandom, simulateApplication, skewed } from '../workloads.mjs';

const MAPS = ['reselect', 'lodash.memoize', 'memoizee'];
const MAX = 1000;
const INSTANCES = 20_000;

function editDistance({ map }) {
  const random = createRandom();
  const [from, to] = [0, 1].map(() => Array.from({ length: 250 }, () => 'acgt'[random() % 4]).join(''));
  return () => {
    const distance = map(
      (i, j) => {
        if (i === 0 || j === 0) return i + j;
        const change = distance(i - 1, j - 1) + (from[i - 1] === to[j - 1] ? 0 : 1);
        return Math.min(change, distance(i - 1, j) + 1, distance(i, j - 1) + 1);
      },
      { arity: 2, type: 'number' },
    );
    return distance(from.length, to.length);
  };
}

const collatz =
  ({ map }) =>
  () => {
    const length = map((n) => (n === 1 ? 1 : 1 + length(n % 2 ? 3 * n + 1 : n / 2)), { arity: 1, type: 'number' });
    let longest = 0;
    for (let n = 1; n < 30_000; n++) longest = Math.max(longest, length(n));
    return longest;
  };

const TRAFFIC = { arity: 1, type: 'string', max: MAX, maxAge: HOUR };

/** Skewed traffic over ten times as many keys as fit. Each key is built anew, as a request's would be. */
const traffic = (kind) => (library) => {
  const ids = skewed(10 * MAX, 200_000);
  return () => {
    let runs = 0;
    const load = library[kind]((key) => (runs++, { key }), TRAFFIC);
    for (const id of ids) load(`user:${id}`);
    return runs;
  };
};

async function asyncTraffic(_, name) {
  const make = await asyncLibraries[name]();
  const ids = skewed(10 * MAX, 50_000);
  return async () => {
    let runs = 0;
    const load = make(async (key) => (runs++, { key }), TRAFFIC);
    for (const id of ids) await load(`user:${id}`);
    return runs;
  };
}

const decoratorOf = async (name) =>
  name === 'memokit' ? (await import('../../dist/index.js')).memoized : (await import(name)).Memoize;

/** Instances of a new class with a decorated getter. */
function createLines(decorator) {
  class Line {
    constructor(price) {
      this.price = price;
    }
    get total() {
      return this.price * 2;
    }
  }
  const descriptor = Object.getOwnPropertyDescriptor(Line.prototype, 'total');
  Object.defineProperty(Line.prototype, 'total', decorator()(Line.prototype, 'total', descriptor) ?? descriptor);
  return Array.from({ length: INSTANCES }, (_, price) => new Line(price));
}

const sumOf = (lines) => lines.reduce((sum, line) => sum + line.total, 0);

async function getters(_, name) {
  const decorator = await decoratorOf(name);
  return () => {
    const lines = createLines(decorator);
    return sumOf(lines) + sumOf(lines) + sumOf(lines);
  };
}

/** The bytes that reading the getter adds to an instance. */
export async function measureGetterBytes(name) {
  const lines = createLines(await decoratorOf(name));
  const before = bytesInUse();
  sumOf(lines);
  return [(bytesInUse() - before) / lines.length];
}

/** `prepare` takes a library and its name, and gives the job. Every contender's job must give the same result. */
const jobs = [
  { work: 'edit distance of two 250-letter strings, by recursion', prepare: editDistance, peers: MAPS, target: 1.5 },
  { work: 'Collatz lengths below 30,000, by recursion', prepare: collatz, peers: MAPS, target: 1.3 },
  { work: '200,000 skewed calls on an LRU', prepare: traffic('lru'), peers: ['lru-cache'], target: 1 },
  { work: 'the same, beside a smaller LRU', prepare: traffic('lru'), peers: ['lru.min'] },
  { work: 'the same on a TTL with a `max`', prepare: traffic('ttl'), peers: ['lru-cache'], target: 0.9 },
  { work: '50,000 of them on `memoizeAsync` with `maxAge`', prepare: asyncTraffic, peers: ['lru-cache'], target: 3 },
  { work: 'a decorated getter on 20,000 instances', prepare: getters, peers: ['typescript-memoize'], target: 1 },
];

/** Milliseconds for a job, and its result. */
export async function measure(name, index, inApplication) {
  const library = await libraries[name]?.();
  if (inApplication && library) simulateApplication(library);
  return timeJob(await jobs[index].prepare(library, name));
}

export async function run({ rounds, match, alone, write }) {
  const comparisons = [];
  for (const [index, { work, peers, target, prepare }] of jobs.entries()) {
    if (!work.includes(match)) continue;
    const names = ['memokit', ...peers];
    const figures = await compare(names, rounds, (name) => isolated(import.meta.url, 'measure', name, index, !alone));
    const results = column(figures, 1);
    if (new Set(Object.values(results)).size > 1) throw new Error(`${work}: ${JSON.stringify(results)} differ`);
    comparisons.push(comparison(work, column(figures, 0), 'ms', target));
    if (prepare !== getters) continue;
    const bytes = await compare(names, 1, (name) => isolated(import.meta.url, 'measureGetterBytes', name));
    comparisons.push(comparison('its memory, for each instance', column(bytes, 0), 'B', target));
  }
  write(`## Whole jobs\n\n${comparisonTable(comparisons)}`);
  return {
    'benchmarks.svg': chart(comparisons.map(({ work, ratio }) => ({ label: work.replaceAll('`', ''), ratio }))),
  };
}
