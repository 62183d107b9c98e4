// npm run bench -- [suite...] [--traces folder] [--match text] [--rounds n] [--quick] [--out folder]
import { writeFileSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const SUITES = ['calls', 'async', 'scale', 'hit-rates', 'persistent'];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    traces: { type: 'string' },
    match: { type: 'string', default: '' },
    rounds: { type: 'string', default: '5' },
    quick: { type: 'boolean' },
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
    "Times are nanoseconds unless a table says otherwise, and a ratio is the peer's time over memokit's. " +
    'The method is in [benchmarks.md](benchmarks.md).',
);
const files = {};
for (const name of positionals.length > 0 ? positionals : SUITES) {
  const { run } = await import(`./suites/${name}.mjs`);
  Object.assign(files, await run({ ...values, rounds: Number(values.rounds), write }));
}
if (values.out) {
  files['benchmark-results.md'] = `${sections.join('\n\n')}\n`;
  for (const [name, text] of Object.entries(files)) writeFileSync(join(values.out, name), text);
}
