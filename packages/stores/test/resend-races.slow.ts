import { manual, until } from '../../../test/support/async';
import { startPeer } from '../../../test/support/stores/peer';
import { closeStores, openStore } from '../../../test/support/stores/stores';
import { chunksOf } from '../../../test/support/streams';
import { startLossyProxy } from './support/lossy-proxy';
import { describeWithRedis, startRedis } from './support/servers';

afterEach(closeStores);
const tags = () => ['price'];
const write = ({ init }) => init()(() => 1, 'writer', { tags: () => ['price'] })();
async function setUp() {
  const server = await startRedis();
  const proxy = await startLossyProxy(server.port);
  const direct = await openStore({ kind: 'ioredis', port: server.port });
  const keys = async () => (await chunksOf(direct.store.list('memokit/app/~tags/'))).map(({ key }) => key);
  const probe = direct.init()((tag) => tag, 'probe', { tags: (tag) => [tag] });
  await probe('other');
  const before = await keys();
  await probe('price');
  const record = (await keys()).find((key) => !before.includes(key));
  await direct.store.delete(record);
  return { server, proxy, direct, record, writer: startPeer({ kind: 'ioredis', port: proxy.port }) };
}

describeWithRedis('when ioredis sends a write again', () => {
  test('prune leaves the marker of a write that is unanswered', async () => {
    const { proxy, direct, record, writer } = await setUp();
    let price = 'old';
    const f = direct.init()(() => price, 'reader', { tags });
    const lost = proxy.loseReplyTo(new RegExp(`\nset\r.*${record.slice(-40)}`, 'is'));
    const written = writer(write);
    await lost;
    await f.prune();
    const lostAgain = proxy.loseReplyTo(new RegExp(`\nset\r.*${record.slice(-40)}`, 'is'));
    proxy.resume();
    await lostAgain;
    await f();
    price = 'new';
    await f.invalidateTag('price');
    proxy.resume();
    await written;
    expect(await f()).toBe('new');
  });

  test("a log's first bytes that are sent again hide no gap", async () => {
    const { server, proxy, direct, writer } = await setUp();
    const sizes = async () => chunksOf(direct.store.list('memokit/app/~tags/'));
    await direct.init().invalidateTag('price');
    const guard = (await sizes()).find(({ size }) => size > 16).key;
    await direct.store.delete(guard);
    const lost = proxy.loseReplyTo(/local log = redis.call\('GET', KEYS\[1\]\) or string/);
    const written = writer(({ init }) => init()(() => 1, 'writer', { tags: () => ['other'] })());
    await lost;
    const { fn, runs } = manual();
    const f = direct.init()(fn, 'slow reader', { tags });
    const first = f();
    await until(() => runs[0]);
    const other = startPeer({ kind: 'ioredis', port: server.port });
    await server.cli('config', 'set', 'maxmemory', 1);
    await other(({ init }) => init().invalidateTag('price'));
    await server.cli('config', 'set', 'maxmemory', 0);
    proxy.resume();
    await written;
    runs[0].resolve('old');
    await first;
    expect(await f.has()).toBe(false);
  });
});
