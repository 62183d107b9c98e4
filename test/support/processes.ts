import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';

export const ROOT = resolve(__dirname, '../..');

/** Runs a program to its end, and gives its exit code and output. */
export function exec(file, args, options = {}) {
  return new Promise((done) => {
    execFile(file, args, { cwd: ROOT, timeout: 170_000, ...options }, (error, stdout, stderr) =>
      done({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });
}

/** The output of a program that must succeed. */
export async function output(file, args, options?) {
  const { code, stdout, stderr } = await exec(file, args, options);
  if (code !== 0) throw new Error(`${file} ${args.join(' ')} ended with ${code}:\n${stdout}\n${stderr}`);
  return stdout.trim();
}

export const node = (args, options?) => output(process.execPath, args, options);

/** Runs module source in a new process, where `memokit` is the built package. */
export const script = (source, options?) => exec(process.execPath, ['--input-type=module', '-e', source], options);

/**
 * The output of module source that may `await collect()`. A test that rests on a finalizer runs here: in a Jest
 * worker, which has had many contexts, one does not always run.
 */
export function withCollector(source) {
  const collect = `async function collect() {
    for (let i = 0; i < 3; i++) await new Promise((resolve) => setTimeout(resolve, 10)).then(() => gc());
    return process.memoryUsage().heapUsed;
  }`;
  return node(['--expose-gc', '--input-type=module', '-e', `${collect}\n${source}`]);
}

const children = [];
const folders = [];
afterAll(async () => {
  await Promise.all(children.map(({ child, killSignal }) => stop(child, killSignal)));
  for (const folder of folders) rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

/** Starts a program that is ended after the test file, by `killSignal` or SIGKILL. `nextLine` reads its output. */
export function start(file, args, { killSignal, ...options } = {}) {
  const child = spawn(file, args, { cwd: ROOT, stdio: ['pipe', 'pipe', 'inherit'], ...options });
  children.push({ child, killSignal });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return Object.assign(child, { nextLine: async () => (await lines.next()).value });
}

export async function stop(child, signal = 'SIGKILL') {
  if (child.exitCode !== null || child.signalCode !== null) return;
  child.kill(signal);
  await once(child, 'exit');
}

/** Starts a Node program whose first line is the URL that it listens on. */
export async function startServer(program, args = [], options = {}) {
  const child = start(process.execPath, [program, ...args], options);
  return { child, url: await child.nextLine() };
}

/** A new folder that is removed after the test file. */
export const temporaryFolder = () => folders[folders.push(mkdtempSync(join(tmpdir(), 'memokit-'))) - 1];
