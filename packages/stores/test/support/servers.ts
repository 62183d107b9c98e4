import { chownSync, existsSync, readdirSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { output, start, startServer, stop, temporaryFolder } from '../../../../test/support/processes';
import { describeWith, findProgram, freePort } from '../../../../test/support/tools';

const DEBIAN = '/usr/lib/postgresql';
const NOBODY = 65534;
const redis = findProgram('redis-server');
const initdb = findProgram('initdb', existsSync(DEBIAN) ? readdirSync(DEBIAN).map((v) => `${DEBIAN}/${v}/bin`) : []);

export const describeWithRedis = (...args) =>
  describeWith(redis, 'Redis', 'Install it with: apt-get install redis-server')(...args);
export const describeWithPostgres = (...args) =>
  describeWith(initdb, 'PostgreSQL', 'Install it with: apt-get install postgresql')(...args);

/** A server that can be stopped, and started again on the same port and data. */
async function serve(program, args, options, signal) {
  let child;
  async function resume() {
    child = start(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    await new Promise((resolve, reject) => {
      const log = [];
      for (const stream of [child.stdout, child.stderr])
        createInterface(stream).on('line', (line) => (/ready to accept/i.test(line) ? resolve() : log.push(line)));
      child.on('close', () => reject(new Error(`${program} ended:\n${log.join('\n')}`)));
    });
  }
  await resume();
  return { resume, stop: () => stop(child, signal) };
}

export async function startRedis() {
  const port = await freePort();
  const args = ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', temporaryFolder()];
  return { port, ...(await serve(redis, args, {}, 'SIGKILL')) };
}

export async function startPostgres() {
  const [port, folder] = [await freePort(), temporaryFolder()];
  // It refuses to run as root.
  const user = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;
  if (user) chownSync(folder, NOBODY, NOBODY);
  const options = { ...user, cwd: folder, env: { ...process.env, LC_ALL: 'C' } };
  await output(initdb, ['-D', folder, '-U', 'test', '-A', 'trust', '-E', 'UTF8', '--no-sync'], options);
  const args = ['-D', folder, '-h', '127.0.0.1', '-p', port, '-k', '', '-F'];
  return { port, ...(await serve(join(dirname(realpathSync(initdb)), 'postgres'), args, options, 'SIGINT')) };
}

/** A stand-in for a cloud service. `refuse` has it answer the next requests with an error. */
export async function startCloud(kind) {
  const { url } = await startServer(join(__dirname, 'cloud-server.mjs'), [kind]);
  const refuse = (status, body, times = 1) =>
    fetch(`${url}/refuse`, { method: 'POST', body: JSON.stringify({ status, body, times }) });
  return { port: Number(new URL(url).port), url, refuse };
}
