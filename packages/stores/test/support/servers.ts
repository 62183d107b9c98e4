import { chownSync, existsSync, readdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { until } from '../../../../test/support/async';
import { output, start, startServer, stop, temporaryFolder } from '../../../../test/support/processes';
import { describeWith, findProgram } from '../../../../test/support/tools';
import { reservePort } from './ports';

const DEBIAN = '/usr/lib/postgresql';
const NOBODY = 65534;
const redis = findProgram('redis-server');
const initdb = findProgram('initdb', existsSync(DEBIAN) ? readdirSync(DEBIAN).map((v) => `${DEBIAN}/${v}/bin`) : []);

export const describeWithRedis = (...args) =>
  describeWith(redis, 'Redis', 'Install it with: apt-get install redis-server')(...args);
export const describeWithPostgres = (...args) =>
  describeWith(initdb, 'PostgreSQL', 'Install it with: apt-get install postgresql')(...args);

/**
 * A server that ends by itself after the test file. `stop` makes an outage: it cuts off every client.
 * `resume` starts the server again on the same port and data.
 */
async function serve(program, args, options, outageSignal) {
  let child;
  async function resume() {
    child = start(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    await new Promise((resolve, reject) => {
      const log = [];
      for (const stream of [child.stdout, child.stderr])
        createInterface(stream).on('line', (line) =>
          /ready to accept|\+monitor/i.test(line) ? resolve() : log.push(line),
        );
      child.on('close', () => reject(new Error(`${program} ended:\n${log.join('\n')}`)));
    });
  }
  await resume();
  return { resume, stop: () => stop(child, outageSignal) };
}

/** `cli` runs a command on it, and gives the reply as text. */
export async function startRedis(settings = []) {
  const port = await reservePort();
  const args = [...settings, '--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', temporaryFolder()];
  const cli = (...words) => output(join(dirname(redis), 'redis-cli'), ['-h', '127.0.0.1', '-p', port, ...words]);
  return { port, cli, ...(await serve(redis, args, {}, 'SIGKILL')) };
}

/** Three masters, without replicas. */
export async function startCluster() {
  const nodes = [];
  for (const slots of [
    [0, 5460],
    [5461, 10_922],
    [10_923, 16_383],
  ]) {
    const busPort = await reservePort();
    const settings = ['--cluster-port', busPort, '--cluster-require-full-coverage', 'no'];
    const node = await startRedis(['--cluster-enabled', 'yes', ...settings]);
    await node.cli('cluster', 'addslotsrange', ...slots);
    await node.cli('cluster', 'set-config-epoch', nodes.length + 1);
    for (const other of nodes) await other.cli('cluster', 'meet', '127.0.0.1', node.port, busPort);
    nodes.push(node);
  }
  async function waitUntilUp() {
    for (const node of nodes)
      await until(async () => /state:ok.*slots_ok:16384/s.test(await node.cli('cluster', 'info')));
  }
  await waitUntilUp();
  return { port: nodes[0].port, nodes, waitUntilUp };
}

/** A master named `main`, its replica, and one sentinel. */
export async function startSentinel() {
  const master = await startRedis(['--repl-diskless-sync-delay', 0]);
  const replica = await startRedis(['--replicaof', '127.0.0.1', master.port]);
  await until(async () => (await replica.cli('role')).includes('connected'));
  const file = join(temporaryFolder(), 'sentinel.conf');
  writeFileSync(file, `sentinel monitor main 127.0.0.1 ${master.port} 1\nsentinel down-after-milliseconds main 2000\n`);
  return { ...(await startRedis([file, '--sentinel'])), master, replica };
}

export async function startPostgres() {
  const [port, folder] = [await reservePort(), temporaryFolder()];
  // It refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  if (user) chownSync(folder, NOBODY, NOBODY);
  const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };
  await output(initdb, ['-D', folder, '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options);
  const args = ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', '', '-F'];
  const postgres = join(dirname(realpathSync(initdb)), 'postgres');
  // On SIGTERM, PostgreSQL waits until its clients have left. A pool's `end()` resolves before its connections have
  // closed, so a faster shutdown sends them an error, which is unhandled if the pool has no listener.
  return { port, ...(await serve(postgres, args, { ...options, killSignal: 'SIGTERM' }, 'SIGINT')) };
}

/** A stand-in for a cloud service. `refuse` has it answer the next requests with an error. */
export async function startCloud(kind) {
  const { url } = await startServer(join(__dirname, 'cloud-server.mjs'), [kind]);
  const refuse = (status, body, times = 1) =>
    fetch(`${url}/refuse`, { method: 'POST', body: JSON.stringify({ status, body, times }) });
  return { port: Number(new URL(url).port), url, refuse };
}
