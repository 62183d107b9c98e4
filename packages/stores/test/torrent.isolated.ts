// Run by torrent.slow.ts, inside a network namespace.
import { existsSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { until } from '../../../test/support/async';
import { temporaryFolder } from '../../../test/support/processes';
import { bytesOf, digestOf } from '../../../test/support/streams';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { closeStores, openStore } from '../../../test/support/stores/stores';

if (Object.keys(networkInterfaces()).join() !== 'lo') throw new Error('These tests run only where loopback is all');

const spec = { kind: 'torrent', folder: temporaryFolder() };
const peersOf = ({ client }) => [`127.0.0.1:${client.torrentPort}`];
const open = (options?) => openStore({ ...spec, options });

describe('as a store', () => storeSuite(() => spec, { secondOf: (first) => ({ options: { peers: peersOf(first) } }) }));

describe('between clients', () => {
  afterEach(closeStores);

  test('a stream comes over the wire, and its reader seeds it on', async () => {
    const fn = jest.fn(() => bytesOf(6 * 2 ** 20));
    const read = async ({ init }) => digestOf(await init()(fn, 'stream')());
    const first = await open();
    const whole = await read(first);
    const second = await open({ peers: peersOf(first) });
    expect([await read(second), second.client.torrents[0].downloaded > 6 * 2 ** 20]).toEqual([whole, true]);
    await first.close();
    expect([await read(await open({ peers: peersOf(second) })), fn.mock.calls.length]).toEqual([whole, 1]);
  });

  test('no seeder in time is a miss, which leaves no torrent behind', async () => {
    const [fn, onError] = [jest.fn(Math.random), jest.fn()];
    const [first, second] = [await open(), await open({ wait: 100 })];
    for (const { init } of [first, second]) await init({ onError })(fn, 'unseeded')();
    expect([fn.mock.calls.length, onError.mock.calls, second.client.torrents.length]).toEqual([2, [], 1]);
  });

  test.each([
    [{}, [], true],
    [{ announce: ['http://127.0.0.1:1/announce'], dht: true }, ['http://127.0.0.1:1/announce'], false],
  ])('with %j, entries are announced there alone', async (options, trackers, isPrivate) => {
    const { store, client } = await open(options);
    await store.set('announced', Buffer.from('bytes'));
    expect([client.torrents[0].announce, client.torrents[0].private]).toEqual([trackers, isPrivate]);
  });

  test('what is deleted, replaced or over max is no longer seeded or on disk', async () => {
    const { store, client } = await open({ max: 2 });
    const paths = [];
    client.on('torrent', ({ path }) => paths.push(path));
    for (const key of ['a', 'a', 'b', 'c']) await store.set(key, Buffer.from(key));
    await store.delete('b');
    await until(() => paths.filter(existsSync).length <= 1);
    expect([client.torrents.length, paths.map(existsSync)]).toEqual([1, [false, false, false, true]]);
  });
});
