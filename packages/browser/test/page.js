// What the tests use in a tab or a worker. It loads the built package as plain modules.
import * as kit from '/dist/browser.js';

/** What `onError` has heard. */
const errors = [];
const onError = (error) => errors.push(error.code ?? error.cause?.name ?? error.name);

/** `initMemoize`, with a time limit that a busy machine does not reach. */
const init = (options, store) => kit.initMemoize(store, { name: 'app', onError, storeTimeout: 30_000, ...options });

const resultOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

/** The rows of one object store, read past memokit. */
async function rowsOf(table, name = 'memokit') {
  const database = await resultOf(indexedDB.open(name));
  const rows = await resultOf(database.transaction(table).objectStore(table).getAll());
  database.close();
  return rows;
}

/** Random, as Chromium compresses what it stores. */
function noise(size) {
  const bytes = new Uint8Array(size);
  for (let at = 0; at < size; at += 65_536) crypto.getRandomValues(bytes.subarray(at, at + 65_536));
  return bytes;
}

/** Notes each call of a method from now on, and gives the list of their arguments. */
function callsOf(object, name) {
  const [calls, method] = [[], object[name]];
  object[name] = function (...args) {
    calls.push(args);
    return method.apply(this, args);
  };
  return calls;
}

Object.assign(globalThis, {
  kit,
  importKit: () => import('/dist/index.js'),
  importKeys: () => import('/dist/keys.js'),
  callsOf,
  errors,
  init,
  resultOf,
  rowsOf,
  noise,
  storedBytes: async () => (await rowsOf('entries')).reduce((sum, { bytes }) => sum + bytes.buffer.byteLength, 0),
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  miss: () => Promise.reject(new Error('a miss')),
  /** Moves the wall clock on, in this tab. */
  advance(ms) {
    const now = Date.now;
    Date.now = () => now() + ms;
  },
});
