// Fails when an import, bundled, minified and gzipped, is over its byte budget.
import { fileURLToPath } from 'node:url';
import { rollup } from 'rollup';
import { gzipSize } from './gzip-size.mjs';

const ROOT = new URL('..', import.meta.url);

const budgets = [
  ["export { default } from 'memokit/one'", 700],
  ["export * from 'memokit/one'", 700],
  ["export { memoizeOne } from 'memokit'", 700],
  ...['memoize', 'memoizeLru', 'memoizeOne', 'memoizeWeak'].map((name) => [
    `export { ${name} } from 'memokit/lite'`,
    1600,
  ]),
  ["export { memoizeLru } from 'memokit'", 7900],
  ["export { shallowArgs } from 'memokit/keys'", 1000],
  [
    "export { memoizeAsync } from 'memokit'; export { createGroup } from 'memokit/group'; export { stableKey } from 'memokit/keys'",
    // The target is 25,000 B. This figure only keeps it from growing.
    29_800,
  ],
  // The target is 32,000 B. This figure only keeps it from growing.
  ["export { indexedDbStore, initMemoize } from 'memokit/browser'", 42_100],
];

/** The code that Rollup keeps of a program. */
async function shakenByRollup(contents) {
  const program = {
    name: 'program',
    resolveId(id) {
      if (id === 'program') return id;
      return id.startsWith('memokit') ? fileURLToPath(import.meta.resolve(id)) : null;
    },
    load: (id) => (id === 'program' ? contents : null),
    // What Rollup's resolver does for a package whose manifest has `"sideEffects": false`.
    transform: () => ({ moduleSideEffects: false }),
  };
  const bundle = await rollup({ input: 'program', plugins: [program] });
  const { output } = await bundle.generate({});
  return output[0].code;
}

for (const [contents, budget] of budgets) {
  const byEsbuild = await gzipSize(contents, ROOT);
  const byRollup = await gzipSize(await shakenByRollup(contents), ROOT);
  const isOver = Math.max(byEsbuild, byRollup) > budget;
  console.log(`${isOver ? 'OVER' : 'ok  '} ${byEsbuild} B (Rollup: ${byRollup} B) of ${budget}: ${contents}`);
  if (isOver) process.exitCode = 1;
}
