// Serves the example on a free port of this machine, with no request to any other. Run setup.mjs first.
//   node examples/next/serve.mjs        next build, then next start
//   node examples/next/serve.mjs --dev  next dev
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';

const { values: flags } = parseArgs({ options: { dev: { type: 'boolean' } } });
const cwd = new URL('.', import.meta.url);
const env = {
  ...process.env,
  NEXT_TELEMETRY_DISABLED: '1',
  // `next dev` asks the registry for the newest version, and has no switch for that. It accepts any value that begins
  // with "http". This one is not a URL, so no request is sent.
  npm_config_registry: 'http-off',
};

/** Runs a command of Next.js, and ends this process if the command fails or is stopped. */
async function next(...args) {
  const child = spawn(process.execPath, ['node_modules/next/dist/bin/next', ...args], { cwd, env, stdio: 'inherit' });
  process.once('SIGTERM', () => child.kill());
  const [code] = await once(child, 'exit');
  if (code !== 0 || child.killed) process.exit(code ?? 1);
}

if (!existsSync(new URL('node_modules/memokit', cwd))) {
  console.error('memokit is not installed in the example. First run: node examples/next/setup.mjs');
  process.exit(1);
}
if (!flags.dev) await next('build');
await next(flags.dev ? 'dev' : 'start', '--hostname', '127.0.0.1', '--port', '0');
