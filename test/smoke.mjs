// Uses each entry point once, on whichever runtime runs it. It prints how often the persisted function ran.
import assert from 'node:assert/strict';
import { Buffer } from 'node:buffer';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import * as kit from 'memokit';
import * as browser from 'memokit/browser';
import { createGroup } from 'memokit/group';
import { inspect } from 'memokit/inspect';
import { stableKey } from 'memokit/keys';
import * as lite from 'memokit/lite';
import memoizeOne from 'memokit/one';
import memoizeOneAsync from 'memokit/one-async';
import initMemoize from 'memokit/persistent';
import { requestCache, withRequestScope } from 'memokit/request';

const require = createRequire(import.meta.url);
// `memokit/testing` would keep the persisted entries below off the disk.
const paths = Object.keys(require('memokit/package.json').exports).filter((path) => !/testing|json/.test(path));
for (const path of paths) {
  const name = `memokit${path.slice(1)}`;
  assert.deepEqual(Object.keys(require(name)).sort(), Object.keys(await import(name)).sort());
}

const make = async (n) => (n < 0 ? Promise.reject(n) : {});
const caches = [kit.lastCallCache(), kit.mapCache(), kit.weakCache(), kit.closureCache(), kit.lruCache({ max: 2 })];
caches.push(
  kit.s3FifoCache({ max: 2 }),
  kit.ttlCache({ maxAge: 1e6 }),
  kit.externalCache(() => new Map()),
);
const fns = caches.flatMap((cache) =>
  [kit.memoize, kit.memoizeAsync, inspect].map((memoizer) => memoizer(make, { cache })),
);
for (const f of [...fns, lite.memoize(make), lite.memoizeWeak(make), memoizeOne(make), memoizeOneAsync(make)]) {
  assert.equal(await f(1, make), await f(1, make));
  assert.notEqual(await f(1, make), await f(2, make));
}
for (const f of fns) assert.equal(await f(-1).catch(() => f.has(-1)), false);
assert.equal(fns[2].report().hits, 2);

assert.equal(
  stableKey({ b: new Map([[1n, new URL('a:b')]]), a: Buffer.of(1) }),
  '[{"a":Buffer(1),"b":Map(1n:URL("a:b"))}]',
);

const id = kit.memoize(Math.random, { cache: requestCache() });
const request = () => withRequestScope(async () => [id(), await sleep(1).then(() => id())]);
assert.equal(new Set((await Promise.all([request(), request()])).flat()).size, 2);

const group = createGroup();
const rate = group.input(1);
const doubled = kit.memoizeAsync(async () => (await sleep(1), 2 * rate.get()), { group });
assert.equal(await doubled(), 2);
rate.set(2);
assert.equal(await doubled(), 4);

const inMemory = browser.initMemoize(browser.memoryStore(), { name: 'smoke' })(() => new Set([Math.random()]), 'set');
assert.deepEqual(await inMemory(), await inMemory());

let runs = 0;
const persist = initMemoize(undefined, { onError: (error) => console.error(error) });
const value = { at: new Date(0), bytes: Buffer.of(0x89), ids: new Set([1n]) };
assert.deepEqual(await persist(() => (runs++, value), 'value')(), value);
const large = Buffer.alloc(1e6, 'abc');
const streams = [() => Readable.from([large], { objectMode: false }), () => new Blob([large]).stream()];
for (const [i, open] of streams.entries()) {
  const chunks = [];
  for await (const chunk of await persist(() => (runs++, open()), `stream${i}`)()) chunks.push(chunk);
  assert.ok(Buffer.concat(chunks).equals(large));
}
console.log(`ran ${runs}`);
