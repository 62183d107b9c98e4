// Runs Jest with the arguments given. First it builds, and installs what the selected test files need.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, normalize, relative } from 'node:path';
import { buildAndInstall, install } from './workspace.mjs';

const JEST = 'node_modules/jest/bin/jest.js';

async function selectedFiles(args) {
  // Not a static import: on a fresh clone, Jest has only just been installed.
  const { buildArgv } = await import('jest');
  const { _: patterns, config = 'jest.config.mjs' } = await buildArgv(args);
  const list = execFileSync(process.execPath, [JEST, '--listTests', '--json', '--config', config, ...patterns]);
  return JSON.parse(list).map((file) => relative('.', file));
}

const foldersAbove = (path) => (dirname(path) === '.' ? [] : [dirname(path), ...foldersAbove(dirname(path))]);

/** A test file needs the lockfiles of the folders that it is in, and of those it names as `// @installs <folder>`. */
function foldersToInstallFor(file) {
  const around = foldersAbove(file).filter((folder) => existsSync(join(folder, 'package-lock.json')));
  const named = [...readFileSync(file, 'utf8').matchAll(/^\/\/ @installs (\S+)/gm)];
  return [...around, ...named.map(([, folder]) => normalize(folder))];
}

const args = process.argv.slice(2);
await install('.');
const folders = new Set((await selectedFiles(args)).flatMap(foldersToInstallFor));
await buildAndInstall([...folders]);
process.exitCode = spawnSync(process.execPath, [JEST, ...args], { stdio: 'inherit' }).status ?? 1;
