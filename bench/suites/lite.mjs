// `memokit/lite` beside the full presets and the small specialists.
import { gzipSize } from '../../scripts/gzip-size.mjs';
import { column, compare, isolated } from '../harness.mjs';
import { libraries } from '../libraries.mjs';
import { figure, table } from '../report.mjs';
import { bytesInUse, timeEach } from '../timing.mjs';
import { typesFor, work } from '../workloads.mjs';

const LITE = 'memokit/lite';
const CALLS = new URL('calls.mjs', import.meta.url).href;
const KINDS = { Map: 'map', LRU: 'lru', weak: 'weak' };

/** Nanoseconds to make a function and call it twice with one object, and the bytes that it then holds. */
export async function measureFirstUse(name, kind) {
  const make = (await libraries[name]())[kind];
  const shape = { arity: 1, type: 'object', max: 1000 };
  const argument = {};
  function use() {
    const fn = make(work, shape);
    fn(argument);
    fn(argument);
    return fn;
  }
  const kept = new Array(10_000).fill(null);
  // Each is kept for a while, so that the compiler cannot leave it unmade.
  const time = await timeEach((count) => {
    for (let i = 0; i < count; i++) kept[i % 64] = use();
  });
  const before = (kept.fill(null), bytesInUse());
  for (let i = 0; i < kept.length; i++) kept[i] = use();
  return [time, (bytesInUse() - before) / kept.length];
}

const marked = (text, isMet) => (isMet ? text : `**${text} short**`);

async function firstUses(rounds) {
  const rows = [];
  for (const [title, kind] of Object.entries(KINDS)) {
    const costs = await compare([LITE, 'reselect'], rounds, (name) =>
      isolated(import.meta.url, 'measureFirstUse', name, name === LITE ? kind : 'weak'),
    );
    const [[time, bytes], [peerTime, peerBytes]] = [costs[LITE], costs.reselect];
    const times = time / peerTime;
    rows.push([
      title,
      `${figure(time)} ns`,
      `${figure(peerTime)} ns`,
      marked(times.toFixed(2), times <= 3),
      marked(`${figure(bytes)} B`, bytes <= 1400),
      `${figure(peerBytes)} B`,
    ]);
  }
  return table(['preset', 'time', 'reselect', 'times as long (at most 3)', 'heap (at most 1,400 B)', 'reselect'], rows);
}

async function hits(rounds, detail) {
  const rows = [];
  for (const [title, kind] of Object.entries(KINDS)) {
    const typesOf = (arity) =>
      kind !== 'weak' ? typesFor(arity) : arity === 1 ? ['object'] : ['object', 'object, number, boolean'];
    const cases = [1, 3].flatMap((arity) =>
      typesOf(arity).map((type) => ({ kind, keys: 1000, arity, type, max: 1000 })),
    );
    const times = await compare([LITE, 'memokit'], rounds, (name) => isolated(CALLS, 'measure', name, cases, true));
    const speeds = cases.map((_, i) => column(times, i).memokit / column(times, i)[LITE]);
    const meanOf = (arity) => {
      const some = speeds.filter((_, i) => cases[i].arity === arity);
      return some.reduce((sum, speed) => sum + speed) / some.length;
    };
    const mean = (meanOf(1) + meanOf(3)) / 2;
    rows.push([title, meanOf(1).toFixed(2), meanOf(3).toFixed(2), marked(mean.toFixed(2), mean >= 0.85)]);
    if (!detail) continue;
    for (const [i, { arity, type }] of cases.entries()) {
      rows.push([
        `${arity} × ${type}`,
        `${figure(times[LITE][i])} ns`,
        `${figure(times.memokit[i])} ns`,
        speeds[i].toFixed(2),
      ]);
    }
  }
  return table(['preset', '1 argument', '3 arguments', 'mean (at least 0.85)'], rows);
}

/** By use: what is imported for it, and from where. */
const IMPORTS = {
  'last call': [
    ['memoizeOne', LITE],
    ['memoizeOne', 'memokit'],
    ['default', 'memoize-one'],
    ['default', 'memize'],
  ],
  Map: [
    ['memoize', LITE],
    ['memoize', 'memokit'],
    ['default', 'fast-memoize'],
    ['default', 'lodash.memoize'],
    ['default', 'memoizee'],
  ],
  LRU: [
    ['memoizeLru', LITE],
    ['memoizeLru', 'memokit'],
    ['lruMemoize', 'reselect'],
    ['createLRU', 'lru.min'],
    ['memoize', 'micro-memoize'],
    ['LRUCache', 'lru-cache'],
  ],
  weak: [
    ['memoizeWeak', LITE],
    ['memoizeWeak', 'memokit'],
    ['default', '@emotion/weak-memoize'],
    ['weakMapMemoize', 'reselect'],
  ],
};

async function sizes() {
  const rows = [];
  for (const [use, imports] of Object.entries(IMPORTS)) {
    const cells = [];
    for (const [name, from] of imports) {
      const folder = new URL(from.startsWith('memokit') ? '../..' : '..', import.meta.url);
      cells.push(figure(await gzipSize(`export { ${name} } from '${from}'`, folder)));
    }
    const [lite, full, ...peers] = cells;
    rows.push([use, lite, full, peers.map((size, i) => `${imports[i + 2][1]} ${size}`).join('; ')]);
  }
  return table(['use', '`memokit/lite`', '`memokit`', 'peers'], rows);
}

export async function run({ rounds, detail, write }) {
  write(`## Sizes\n\nBytes for one import, bundled and minified by esbuild, and gzipped.\n\n${await sizes()}`);
  write(
    '## Making a lite function\n\nMade, and called twice with one object, beside `weakMapMemoize`.\n\n' +
      (await firstUses(rounds)),
  );
  write(
    "## Lite hits\n\nTheir speed as a share of the full preset's, on average over the types of argument.\n\n" +
      (await hits(rounds, detail)),
  );
}
