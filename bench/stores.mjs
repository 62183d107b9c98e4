// What the persistent suites share: the function that they memoize, and places to store it.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';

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

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Does `work` once the server has written to `log` that it is ready, and then stops the server. */
async function whileServing(server, log, work) {
  const closed = once(server, 'close');
  try {
    let text = '';
    const isReady = new Promise((resolve) =>
      log.on('data', (output) => /ready to accept/i.test((text += output)) && resolve(true)),
    );
    if ((await Promise.race([isReady, closed])) !== true) throw new Error(`${server.spawnfile} ended:\n${text}`);
    return await work();
  } finally {
    server.kill('SIGINT');
    await closed;
  }
}

/** Gives `work` the port of a new, empty server. */
export async function withRedis(work) {
  const port = await freePort();
  const server = spawn('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '']);
  return whileServing(server, server.stdout, () => work(port));
}

/** Debian keeps the server's programs off the PATH. */
function findInitdb() {
  const debian = '/usr/lib/postgresql';
  const versions = existsSync(debian) ? readdirSync(debian).map((version) => join(debian, version, 'bin')) : [];
  return [...process.env.PATH.split(delimiter), ...versions].map((folder) => join(folder, 'initdb')).find(existsSync);
}

export const hasPostgres = () => findInitdb() !== undefined;

/** How to connect to the server of `withPostgres`. */
export const postgresAt = (port) => ({ host: '127.0.0.1', port, user: 'bench', database: 'postgres' });

/** Gives `work` the port of a new, empty server, which does not wait for the disk. */
export const withPostgres = (work) =>
  inFolder(async (folder) => {
    const [initdb, port] = [realpathSync(findInitdb()), await freePort()];
    // PostgreSQL refuses to run as root.
    const nobody = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;
    if (nobody) chownSync(folder, nobody.uid, nobody.gid);
    const options = { ...nobody, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };
    execFileSync(initdb, ['-D', folder, '-U', 'bench', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options);
    const args = ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', '', '-F'];
    const server = spawn(join(dirname(initdb), 'postgres'), args, options);
    return whileServing(server, server.stderr, () => work(port));
  });

export async function connectToRedis(name, port) {
  return name === 'ioredis'
    ? new (await import('ioredis-6')).Redis({ host: '127.0.0.1', port })
    : (await import('redis')).createClient({ socket: { host: '127.0.0.1', port } }).connect();
}
