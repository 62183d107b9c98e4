// What every version of every client must do. Each file beside this one is a node:test program that
// versions.slow.ts starts, with a client's version on NODE_PATH. It must end by itself: a request left open fails it.
const assert = require('node:assert/strict');
const { randomBytes, randomUUID } = require('node:crypto');
const { test } = require('node:test');

const MIB = 2 ** 20;
/** The stand-in for the service. */
const url = process.env.CLOUD_URL;
const kit = (entry) => require(`../../../../dist/${entry}.cjs`);

async function chunksOf(body) {
  const chunks = [];
  for await (const chunk of body) chunks.push(chunk);
  return chunks;
}

async function read(store, key) {
  const body = await store.get(key);
  return body && Buffer.concat(await chunksOf(body));
}

async function* streamOf(bytes, error) {
  for (let at = 0; at < bytes.length; at += MIB / 4) yield bytes.subarray(at, at + MIB / 4);
  if (error) throw error;
}

/** Runs `act` while the server gives `refusal`, as in cloud-server.mjs, and sees that it was given. */
async function despite(refusal, act) {
  await fetch(`${url}/refuse`, { method: 'POST', body: JSON.stringify({ times: 1, ...refusal }) });
  await act();
  assert.equal(await (await fetch(`${url}/refusals-left`)).text(), '0');
}

/** `large` is a size at which the store sends and reads in parts. */
function clientSuite(open, large) {
  test('bytes are written, replaced, listed and deleted', async () => {
    const [store, prefix] = [await open(), `${randomUUID()}/`];
    const keys = ['a', 'b', 'c', 'd'].map((name) => prefix + name);
    assert.equal(await read(store, keys[0]), undefined);
    await store.set(keys[0], Buffer.from('old'));
    for (const key of keys) await store.set(key, new Uint8Array([0xff, 0]));
    assert.deepEqual(await read(store, keys[0]), Buffer.from([0xff, 0]));
    const listed = (await chunksOf(store.list(prefix))).map(({ key, size }) => `${key} ${size}`);
    assert.deepEqual(
      listed.sort(),
      keys.map((key) => `${key} 2`),
    );
    await store.delete(keys[0]);
    await store.delete(keys[0]);
    assert.equal(await read(store, keys[0]), undefined);
  });

  test('a stream is whole, also after a read that was left early', async () => {
    const [store, key, bytes] = [await open(), randomUUID(), randomBytes(large)];
    await store.setStream(key, streamOf(bytes));
    const left = (await store.get(key))[Symbol.asyncIterator]();
    await left.next();
    await left.return();
    assert.ok(bytes.equals(await read(store, key)));
    await store.delete(key);
  });

  test('a stream that fails stores nothing, and leaves no request open', async () => {
    const [store, key] = [await open(), randomUUID()];
    for (const size of [0, MIB, large]) {
      await assert.rejects(store.setStream(key, streamOf(Buffer.alloc(size), new Error('halfway'))));
      assert.equal(await read(store, key), undefined);
    }
  });
}

module.exports = { clientSuite, despite, kit, MIB, read, streamOf, url };
