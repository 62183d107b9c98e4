// Installs the dependencies of the root and of each folder given, and builds, skipping what is up to date.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function runIfChanged(command, cwd, stamp, inputs) {
  const hash = inputs
    .reduce((sum, file) => sum.update(file).update(readFileSync(file)), createHash('sha256'))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;
  // The build needs development dependencies even under NODE_ENV=production.
  execSync(command, { cwd, stdio: ['ignore', process.stderr, process.stderr] });
  writeFileSync(stamp, hash);
}

for (const folder of ['.', ...process.argv.slice(2)]) {
  const install = 'npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error';
  runIfChanged(install, folder, join(folder, 'node_modules/.installed'), [join(folder, 'package-lock.json')]);
}

const sources = ['entries', ...readdirSync('packages').map((layer) => `packages/${layer}/src`)].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /\.\w+$/.test(name))
    .map((name) => join(folder, name)),
);
const configuration = ['package-lock.json', 'rollup.config.mjs', 'tsconfig.base.json'];
runIfChanged('npm run --silent build', '.', 'dist/.built', [...configuration, ...sources]);
