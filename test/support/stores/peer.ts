import { startUser } from './stores';

const SERVE = `const opened = { init, store, client, sleep, require };
  for await (const line of require('node:readline').createInterface(process.stdin)) {
    const [id, source, args] = JSON.parse(line);
    (async () => eval(source)(opened, ...args))().then(
      (value) => console.log(JSON.stringify({ id, value })),
      (error) => console.log(JSON.stringify({ id, error: error.stack })),
    );
  }`;

/**
 * Starts another process on a store. `peer(work, ...args)` runs the source of `work` there, and gives its result. The
 * first argument of `work` is always the same object, with `init`, `store`, `client`, `sleep` and `require`.
 *
 * A second store in the test's own process is no substitute: a process hears its own invalidations without any store.
 */
export function startPeer(spec) {
  const child = startUser(spec, SERVE);
  const waiting = [];
  (async () => {
    for (let line; (line = await child.nextLine());) {
      const { id, value, error } = JSON.parse(line);
      if (error) waiting[id].reject(new Error(error));
      else waiting[id].resolve(value);
    }
  })();
  const peer = (work, ...args) =>
    new Promise((resolve, reject) => {
      child.stdin.write(`${JSON.stringify([waiting.push({ resolve, reject }) - 1, `(${work})`, args])}\n`);
    });
  return Object.assign(peer, { child });
}
