import { createHash, webcrypto } from 'node:crypto';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { runInNewContext } from 'node:vm';
import { createGroup } from '@memokit/group';
import { initMemoize } from '@memokit/persistent';
import { buildSync } from 'esbuild';
import { mapStore } from './setting';

// For the browser, esbuild fails on any `node:` module that these files reach.
const contents = `export { createInitMemoize } from './init-memoize';
  export { plainBytes } from './entry/plain-bytes';
  export { memoryStore } from './stores/memory-store';`;
const [bundle] = buildSync({
  stdin: { contents, resolveDir: join(__dirname, '../src') },
  bundle: true,
  platform: 'browser',
  globalName: 'layer',
  write: false,
}).outputFiles;

const APP = { name: 'app', version: '1' };

/** The layer in a realm that has a browser's globals, and neither `Buffer` nor `process`. */
function openPage() {
  const timers = { setTimeout, clearTimeout, setInterval, clearInterval, performance };
  const web = { TextEncoder, TextDecoder, atob, btoa, ReadableStream, Response, AbortController, URL };
  const layer = runInNewContext(`${bundle.text}; layer`, { ...timers, ...web, crypto: webcrypto });
  const warnings = [];
  const init = layer.createInitMemoize({
    bytes: layer.plainBytes((algorithm, data) => createHash(algorithm).update(data).digest('hex')),
    defaultStore: layer.memoryStore,
    boundAdvice: 'a store with a limit',
    warn: (message) => warnings.push(message),
    sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  });
  return { init, warnings };
}

describe('on a host without Node', () => {
  test('values and responses hit until their tag is invalidated', async () => {
    const { init, warnings } = openPage();
    const persist = init(undefined, { name: 'app', tags: () => ['t'] });
    let runs = 0;
    const count = persist(() => BigInt(++runs), 'count');
    const page = persist(() => new Response(`run ${++runs}`), 'page');
    const both = async () => [await count(), await (await page()).text()];
    expect([await both(), await both()]).toEqual([
      [1n, 'run 2'],
      [1n, 'run 2'],
    ]);
    await persist.invalidateTag('t');
    expect([await both(), warnings]).toEqual([[3n, 'run 4'], []]);
  });

  test('an entry has the same key and bytes as on Node', async () => {
    const [here, there] = [mapStore(), mapStore()];
    const fn = jest.fn(() => new Map([['é', new Uint16Array([1, 2])]]));
    await initMemoize(here, APP)(fn, 'F')('ü');
    await openPage().init(there, APP)(fn, 'F')('ü');
    const [[key, bytes]] = there.entries;
    const withoutTime = (entry) => [...entry.subarray(0, 6), ...entry.subarray(14, -16)];
    expect(withoutTime(bytes)).toEqual(withoutTime(here.entries.get(key)));
    const hit = await initMemoize(there, APP)(fn, 'F')('ü');
    expect([hit, fn.mock.calls.length]).toEqual([fn.mock.results[0].value, 2]);
  });

  test('a Buffer comes back as a Uint8Array, and a Node stream as a web stream', async () => {
    const store = mapStore();
    const results = [Buffer.from('ab'), { inner: Buffer.from('ab') }, Readable.from(['ab'])];
    const onNode = initMemoize(store, { ...APP, tags: () => ['t'] })((i) => results[i], 'f');
    await Promise.all([onNode(0), onNode(1), onNode(2).then((stream) => stream.toArray())]);
    const f = openPage().init(store, { ...APP, tags: () => ['t'] })(() => 'a miss', 'f');
    for (const bytes of [await f(0), (await f(1)).inner]) {
      expect([bytes.constructor.name, ...bytes]).toEqual(['Uint8Array', 97, 98]);
    }
    expect((await (await f(2)).getReader().read()).value).toBe('ab');
  });

  test('what needs Node is refused with the reason', () => {
    const { init } = openPage();
    const blobs = { createWriteStream() {}, createReadStream() {}, exists() {} };
    expect(() => init()).toThrow('initMemoize needs a name');
    expect(() => init(undefined, { ...APP, group: createGroup() })).toThrow('it needs AsyncLocalStorage');
    expect(() => init(blobs, APP)).toThrow('A blob store works only on Node');
    expect(() => init(undefined, APP)(() => 1, 'f', { readLegacy: true })).toThrow('readLegacy works only on Node');
  });
});
