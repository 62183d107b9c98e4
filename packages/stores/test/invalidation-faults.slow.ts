import { randomUUID } from 'node:crypto';
import { manual, outcomeOf, until } from '../../../test/support/async';
import { output, stop, temporaryFolder } from '../../../test/support/processes';
import { startPeer } from '../../../test/support/stores/peer';
import { closeStores, openStore } from '../../../test/support/stores/stores';
import { chunksOf } from '../../../test/support/streams';
import { startLossyProxy } from './support/lossy-proxy';
import { describeWithRedis, startCloud, startRedis } from './support/servers';

const tags = () => ['price'];
let name;
beforeEach(() => (name = randomUUID()));
afterEach(closeStores);

const invalidatePrice = ({ init }, name) => init({ name }).invalidateTag('price');

/** `invalidate` must outdate a stored entry, and a first run that is under way. */
async function expectToOutdateAll({ init }, invalidate) {
  let price = 'old';
  const { fn, runs } = manual();
  const [stored, running] = [init({ name })(() => price, 'stored', { tags }), init({ name })(fn, 'running', { tags })];
  await stored();
  const first = running();
  await until(() => runs[0]);
  expect(await stored.has()).toBe(true);
  price = 'new';
  await invalidate(stored);
  runs[0].resolve('old');
  expect([await first, await running.has(), await stored()]).toEqual(['old', false, 'new']);
}

/** The key that the tag's record will have. */
async function keyOfRecord({ init, store }) {
  const keys = async () => (await chunksOf(store.list(`memokit/${name}/~tags/`))).map(({ key }) => key);
  const f = init({ name })((tag) => tag, 'probe', { tags: (tag) => [tag] });
  await f('other');
  const before = await keys();
  await f('price');
  const key = (await keys()).find((key) => !before.includes(key));
  await store.delete(key);
  return key;
}

function resendingSuite(specOf, write) {
  test("a record's write that is sent again after an invalidation brings no entry back", async () => {
    const proxy = await startLossyProxy(specOf().port);
    const [direct, writer] = [await openStore(specOf()), startPeer({ ...specOf(), port: proxy.port })];
    const key = await keyOfRecord(direct);
    const lost = proxy.loseReplyTo(new RegExp(`${write}.*${key.slice(-40)}`, 'is'));
    const readAs = ({ init }, name, price) => init({ name })(() => price, 'writer', { tags: () => ['price'] })();
    const written = writer(readAs, name, 'old');
    await lost;
    expect(await direct.store.get(key)).toBeDefined();

    let price = 'old';
    const f = direct.init({ name })(() => price, 'reader', { tags });
    expect([await f(), await f.has()]).toEqual(['old', true]);
    price = 'new';
    await f.invalidateTag('price');
    expect(await direct.store.get(key)).toBeUndefined();
    proxy.resume();
    await written;
    expect(await direct.store.get(key)).toBeDefined();
    expect([await f(), await writer(readAs, name, 'new')]).toEqual(['new', 'new']);
    await stop(writer.child);
  });
}

/** `outcome` is how `invalidateTag` ends. */
async function expectToSurviveLostReply(spec, request, outcome) {
  const proxy = await startLossyProxy(spec.port);
  const peer = startPeer({ ...spec, port: proxy.port });
  await peer(({ store }) => store.get('connected'));
  await expectToOutdateAll(await openStore(spec), async () => {
    const lost = proxy.loseReplyTo(request);
    const ended = outcomeOf(peer(invalidatePrice, name));
    await lost;
    proxy.resume();
    expect(Object.keys(await ended)).toEqual([outcome]);
  });
  await stop(peer.child);
}

test('on a disk that takes no more bytes, an invalidation works', async () => {
  const folder = temporaryFolder();
  const source = `import { fileStore, initMemoize } from 'memokit/persistent';
    const store = fileStore(process.env.FOLDER);
    await initMemoize(store, { name: process.env.NAME, storeTimeout: 30_000 }).invalidateTag('price');
    await store.set('probe', Buffer.of(1)).catch((error) => console.log(error.code));`;
  const limited = ['-c', 'ulimit -f 0; exec "$0" --input-type=module -e "$1"', process.execPath, source];
  await expectToOutdateAll(await openStore({ kind: 'file', folder }), async () => {
    expect(await output('sh', limited, { env: { ...process.env, FOLDER: folder, NAME: name } })).toBe('EFBIG');
  });
});

describeWithRedis('Redis', () => {
  let server;
  beforeAll(async () => (server = await startRedis()));

  test.each(['node-redis', 'ioredis'])('while it is full, hits go on and an invalidation works: %s', async (kind) => {
    const spec = { kind, port: server.port };
    const [opened, peer] = [await openStore(spec), startPeer(spec)];
    await expectToOutdateAll(opened, async (stored) => {
      await server.cli('config', 'set', 'maxmemory', 1);
      try {
        await expect(opened.store.set('probe', Buffer.of(1))).rejects.toThrow('OOM');
        expect(await stored()).toBe('old');
        await peer(invalidatePrice, name);
      } finally {
        await server.cli('config', 'set', 'maxmemory', 0);
      }
    });
    await stop(peer.child);
  });

  resendingSuite(() => ({ kind: 'ioredis', port: server.port }), '\nset\r');

  test.each([
    ['ioredis', 'eval', 'value'],
    ['ioredis', 'del', 'value'],
    ['node-redis', 'eval', 'value'],
    ['node-redis', 'del', 'error'],
  ])('an invalidation holds if %s loses the reply to its %s', (kind, command, outcome) =>
    expectToSurviveLostReply({ kind, port: server.port }, new RegExp(`\n${command}\r`, 'i'), outcome),
  );
});

describe('S3', () => {
  let spec;
  beforeAll(async () => {
    spec = { kind: 's3', port: (await startCloud('s3')).port };
    await (await openStore(spec)).client.createBucket({ Bucket: 'cache' });
  });

  resendingSuite(() => spec, '^PUT');

  test('an invalidation holds if a reply is lost', () => expectToSurviveLostReply(spec, /^DELETE/, 'value'));
});
