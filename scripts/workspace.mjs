// Installs and builds what a command needs, and skips what is up to date. Paths are relative to the repository's root.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

async function succeeds(command, cwd) {
  const [code] = await once(
    spawn(command, { cwd, shell: true, stdio: ['ignore', process.stderr, process.stderr] }),
    'exit',
  );
  return code === 0;
}

/** Runs a command, unless the file `stamp` says that it last ran on the same `inputs`. */
async function runIfChanged(command, { cwd = '.', stamp, inputs, tries = 1 }) {
  const hash = inputs
    .reduce((sum, file) => sum.update(file).update(readFileSync(file)), createHash('sha256'))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === hash) return;
  while (!(await succeeds(command, cwd))) {
    if (--tries > 0) continue;
    console.error(`Set-up failed in ${cwd}: ${command}`);
    process.exit(1);
  }
  writeFileSync(stamp, hash);
}

/** Installs the lockfile of a folder. */
export function install(folder) {
  // The build needs development dependencies even under NODE_ENV=production.
  return runIfChanged('npm ci --prefer-offline --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error', {
    cwd: folder,
    stamp: join(folder, 'node_modules/.installed'),
    inputs: [join(folder, 'package-lock.json')],
    // npm does not retry a download that breaks off.
    tries: 3,
  });
}

function build() {
  const folders = ['entries', ...readdirSync('packages').map((layer) => `packages/${layer}/src`)];
  const sources = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => /\.\w+$/.test(name))
      .map((name) => join(folder, name)),
  );
  const configuration = ['package-lock.json', 'rollup.config.mjs', 'scripts/code-scanner.mjs', 'tsconfig.base.json'];
  return runIfChanged('npm run --silent build', { stamp: 'dist/.built', inputs: [...configuration, ...sources] });
}

/** Builds, while it installs the lockfiles of some folders. The root must be installed already. */
export const buildAndInstall = (folders) => Promise.all([build(), ...folders.map(install)]);
