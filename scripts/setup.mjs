// Installs the dependencies of the root and of each folder given, and builds, skipping what is up to date.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

function runIfChanged(command, cwd, stamp, inputs, tries = 1) {
  const hash = inputs
    .reduce((sum, file) => sum.update(file).update(readFileSync(file)), createHash('sha256'))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;
  while (spawnSync(command, { cwd, shell: true, stdio: ['ignore', process.stderr, process.stderr] }).status !== 0) {
    if (--tries > 0) continue;
    console.error(`Set-up failed in ${cwd}: ${command}`);
    process.exit(1);
  }
  writeFileSync(stamp, hash);
}

for (const folder of ['.', ...process.argv.slice(2)]) {
  // The build needs development dependencies even under NODE_ENV=production.
  const install = 'npm ci --prefer-offline --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error';
  // npm does not retry a download that breaks off.
  runIfChanged(install, folder, join(folder, 'node_modules/.installed'), [join(folder, 'package-lock.json')], 3);
}

const sources = ['entries', ...readdirSync('packages').map((layer) => `packages/${layer}/src`)].flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /\.\w+$/.test(name))
    .map((name) => join(folder, name)),
);
const configuration = ['package-lock.json', 'rollup.config.mjs', 'tsconfig.base.json'];
runIfChanged('npm run --silent build', '.', 'dist/.built', [...configuration, ...sources]);
