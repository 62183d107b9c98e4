import { join } from 'node:path';
import { runInThisContext } from 'node:vm';
import { start } from '../processes';

const OPENER = join(__dirname, 'open-store.cjs');

// By Node's own loader: drivers use ESM and dynamic imports, which Jest's does not.
const opener = runInThisContext('process').mainModule.require(OPENER);
export const driver = opener.require;
/** An entry point of the built package, such as `group`. */
export const built = opener.built;

const opened = [];
export const openStore = async (spec) => opened[opened.push(await opener.openStore(spec)) - 1];
export const closeStores = () => Promise.all(opened.splice(0).map(({ close }) => close()));

/** Starts a process that runs `body` with `init`, `store`, `client`, `open`, `sleep` and `go`, which waits for a line from the test. */
export function startUser(spec, body) {
  const source = `const { openStore: open } = require(${JSON.stringify(OPENER)});
    const { setTimeout: sleep } = require('node:timers/promises');
    const go = () => new Promise((resolve) => process.stdin.once('data', resolve));
    open(${JSON.stringify(spec)}).then(async ({ init, store, client }) => { ${body} }).then(() => process.exit());`;
  const child = start(process.execPath, ['-e', source]);
  return Object.assign(child, { go: () => child.stdin.write('\n') });
}

/** Starts `count` processes, lets them loose on `body` together, and gives the first line of each. */
export async function race(count, spec, body) {
  const users = Array.from({ length: count }, () => startUser(spec, `console.log('ready'); await go(); ${body}`));
  await Promise.all(users.map((user) => user.nextLine()));
  users.forEach((user) => user.go());
  return Promise.all(users.map((user) => user.nextLine()));
}
