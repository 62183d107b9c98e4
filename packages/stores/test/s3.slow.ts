import { s3Store } from '@memokit/stores';
import { deferred, until } from '../../../test/support/async';
import { bytesOf, chunksOf } from '../../../test/support/streams';
import { describeWithRedis, startCloud, startRedis } from './support/servers';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { closeStores, openStore, race } from '../../../test/support/stores/stores';

let cloud;
const specOf = (more?) => ({ kind: 's3', port: cloud.port, prefix: 'my cache/', ...more });
beforeAll(async () => {
  cloud = await startCloud('s3');
  await (await openStore(specOf())).client.createBucket({ Bucket: 'cache' });
});
afterAll(closeStores);
const errorOf = (code) => `<Error><Code>${code}</Code><Message>${code}</Message></Error>`;

describe('as a store', () => storeSuite(specOf));

test("requests that hang leave the client's other sockets to the application", async () => {
  const { store, client } = await openStore(specOf());
  const answered = deferred();
  let sent = 0;
  client.middlewareStack.add((next) => (args) => (sent++, answered.promise.then(() => next(args))));
  const requests = Array.from({ length: 60 }, (_, n) => store[['get', 'set', 'delete'][n % 3]](`${n}`, Buffer.of(1)));
  await until(() => sent >= 32);
  expect(sent).toBe(32);
  answered.resolve();
  await Promise.all(requests);
  expect(sent).toBe(60);
});

test('an upload that fails after some parts is aborted', async () => {
  const { store, client } = await openStore(specOf());
  const sent = [];
  const spy = (next, context) => async (args) => (sent.push([context.commandName, args.input]), next(args));
  client.middlewareStack.add(spy);
  async function* failing() {
    yield* bytesOf(12 * 2 ** 20);
    throw new Error('halfway');
  }
  await expect(store.setStream('aborted', failing())).rejects.toThrow('halfway');
  const [name, upload] = sent.at(-1);
  expect([sent[1][0], name]).toEqual(['UploadPartCommand', 'AbortMultipartUploadCommand']);
  await expect(client.uploadPart({ ...upload, PartNumber: 9, Body: 'x' })).rejects.toMatchObject({
    name: 'NoSuchUpload',
  });
  expect(await store.get('aborted')).toBeUndefined();
});

test('lists past the first page', async () => {
  const { store } = await openStore(specOf());
  await Promise.all(Array.from({ length: 1001 }, (_, i) => store.set(`paged/${i}`, Buffer.alloc(1))));
  expect(new Set((await chunksOf(store.list('paged/'))).map(({ key }) => key)).size).toBe(1001);
});

test('throttling is retried, while a refusal and a missing bucket are errors and no misses', async () => {
  const { store } = await openStore(specOf());
  await cloud.refuse(503, errorOf('SlowDown'));
  expect(await store.get('missing')).toBeUndefined();
  await cloud.refuse(403, errorOf('AccessDenied'));
  await expect(store.get('missing')).rejects.toThrow('s3:ListBucket');
  await expect((await openStore(specOf({ bucket: 'other' }))).store.get('key')).rejects.toMatchObject({
    name: 'NoSuchBucket',
  });
});

describeWithRedis('with the lock of Redis', () => {
  test('four processes on one cold key compute once', async () => {
    const { port } = await startRedis();
    const body = `const { store: lock } = await open({ kind: 'node-redis', port: ${port} });
      console.log(await init({ lock })(() => sleep(300, process.pid), 'cold')());`;
    const pids = await race(4, specOf(), body);
    expect(pids).toEqual(Array(4).fill(expect.stringMatching(/^\d+$/)));
    expect(new Set(pids).size).toBe(1);
  });
});

test('names what is missing', () => {
  expect(() => s3Store({ client: { send() {} } })).toThrow(/^bucket takes a string/);
  expect(() => s3Store({ client: {}, bucket: 'b' })).toThrow(/^client takes an S3Client/);
});
