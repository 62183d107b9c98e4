import { torrentStore } from '@memokit/stores';
import { exec } from '../../../test/support/processes';
import { describeWithNamespace, isolated } from './support/namespace';

describeWithNamespace('BitTorrent', () => {
  test('the tests of torrent.isolated.ts pass', async () => {
    const jest = [process.execPath, 'node_modules/jest/bin/jest.js', '--testMatch', '**/torrent.isolated.ts'];
    const { code, stderr } = await exec('unshare', isolated(...jest));
    expect(code === 0 ? /Tests: +\d+ passed/.test(stderr) : stderr).toBe(true);
  }, 180_000);
});

test('refuses a client that would announce on the local network unasked, and a missing index', () => {
  const client = { seed() {}, add() {}, get() {}, lsd: true };
  expect(() => torrentStore({ client, index: new Map() })).toThrow(/^lsd takes true, unless the client/);
  expect(() => torrentStore({ client })).toThrow(/^index takes a Store/);
});
