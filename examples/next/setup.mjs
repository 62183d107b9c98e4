// Installs Next.js, builds memokit, and copies the build to where `npm install memokit` would put it.
import { cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildAndInstall, install } from '../../scripts/workspace.mjs';

process.chdir(fileURLToPath(new URL('../..', import.meta.url)));
await install('.');
await buildAndInstall(['examples/next']);

const installed = 'examples/next/node_modules/memokit';
rmSync(installed, { recursive: true, force: true });
for (const name of ['package.json', 'dist']) cpSync(name, join(installed, name), { recursive: true });
