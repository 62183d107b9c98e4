// npm run bench -- [suite...] [--traces folder] [--match text] [--rounds n] [--alone] [--detail] [--out folder]
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { canPin } from './turns.mjs';

const SUITES = [
  'jobs',
  'calls',
  'lite',
  'keys',
  'async',
  'groups',
  'batching',
  'memory',
  'growth',
  'hit-rates',
  'persistent',
  'traffic',
  'builds',
  'browser',
];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    traces: { type: 'string' },
    match: { type: 'string', default: '' },
    rounds: { type: 'string', default: '5' },
    alone: { type: 'boolean' },
    detail: { type: 'boolean' },
    out: { type: 'string' },
  },
});
const unknown = positionals.find((name) => !SUITES.includes(name));
if (unknown) throw new Error(`There is no suite "${unknown}". The suites are ${SUITES.join(', ')}.`);

const sections = [];
function write(section) {
  sections.push(section);
  console.log(`${section}\n`);
}

write(
  `# Benchmark results\n\nNode ${process.versions.node} on ${cpus().length} cores of ${cpus()[0].model}. ` +
    "A ratio is the best peer's cost over memokit's, so more is better. " +
    'The method is in [benchmarks.md](benchmarks.md).',
);
if (!canPin()) write('The contenders did not share one core, as `taskset` is missing or refused. Expect more noise.');
const files = {};
for (const name of positionals.length > 0 ? positionals : SUITES) {
  const { run } = await import(`./suites/${name}.mjs`);
  Object.assign(files, await run({ ...values, rounds: Number(values.rounds), write }));
}
if (values.out) {
  files['benchmark-results.md'] = `${sections.join('\n\n')}\n`;
  for (const [name, text] of Object.entries(files)) writeFileSync(join(values.out, name), text);
}
