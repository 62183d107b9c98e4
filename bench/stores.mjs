// What the persistent suites share: the function that they memoize, and places to store it.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const kit = () => import('../dist/persistent.js');
export const persistIn = async (store, options) =>
  (await kit()).initMemoize(store, { name: 'bench', version: '1', ...options });

export let runs = 0;
/** About 1 KB as JSON. */
export async function record(id) {
  runs++;
  const lines = Array.from({ length: 14 }, (_, i) => ({
    sku: `item-${id}-${i}`,
    title: 'A thing for sale',
    cents: 1099 + i,
    ok: true,
  }));
  return { id, lines };
}

/** Gives what `time` does, unless a call has missed meanwhile. */
export async function hitsOnly(time) {
  const before = runs;
  const figures = await time();
  if (runs !== before) throw new Error('a timed call missed');
  return figures;
}

export async function inFolder(work, parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'memokit-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export const hasRedis = () => !spawnSync('redis-server', ['--version']).error;

/** Gives `work` the port of a new, empty server. */
export async function withRedis(work) {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '']);
  try {
    for await (const output of server.stdout.iterator({ destroyOnReturn: false })) if (/Ready/.test(output)) break;
    return await work(port);
  } finally {
    server.kill();
  }
}

export async function connectToRedis(name, port) {
  return name === 'ioredis'
    ? new (await import('ioredis-6')).Redis({ host: '127.0.0.1', port })
    : (await import('redis')).createClient({ socket: { host: '127.0.0.1', port } }).connect();
}
