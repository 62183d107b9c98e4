import fs, { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { collect, fileStore } from '@memokit/persistent';
import { temporaryFolder } from '../../../../test/support/processes';
import { startUser } from '../../../../test/support/stores/stores';

const HASH = 'a'.repeat(40);
const KEY = `memokit/${HASH}`;
const LONG = 60_000;

let folder, store, other;
beforeEach(() => {
  folder = temporaryFolder();
  [store, other] = [fileStore(folder), fileStore(folder).locks];
});
afterEach(() => jest.restoreAllMocks());

const names = (path = '') => readdirSync(join(folder, 'memokit', path));
const lock = (locks, id, lease = LONG) => locks.acquire(KEY, { owner: id, term: id }, lease);

/** Runs `work` just before the rename that makes the entry. */
function beforeLastStep(work) {
  const { rename } = fs;
  jest.spyOn(fs, 'rename').mockImplementation(async (from, to, done) => {
    if (to === join(folder, KEY)) await work();
    rename(from, to, done);
  });
}

async function* chunks(midway = async () => {}) {
  yield Buffer.from('val');
  await midway();
  yield Buffer.from('ue');
}

const removals = {
  release: () => other.release(KEY),
  releaseAll: () => other.releaseAll('memokit/'),
  'a release by its owner': () => other.release(KEY, 'a'),
  'a new lock': () => other.release(KEY).then(() => lock(other, 'b')),
};

describe.each([
  ['bytes', () => Buffer.from('value')],
  ['chunks', () => chunks()],
])('setIfLocked with %s', (_, body) => {
  test('stores under the term, whoever has taken the lock over, and leaves the lock', async () => {
    await lock(store.locks, 'a', -1);
    beforeLastStep(async () => expect(await lock(other, 'b')).toEqual({ owner: 'b', term: 'a' }));
    expect(await store.setIfLocked(KEY, body(), 'a')).toBe(true);
    await store.locks.release(KEY, 'a');
    expect(String(await collect(await store.get(KEY)))).toBe('value');
    expect(names(`${HASH}.lock`)).toEqual([expect.stringMatching(/^a\.b\.\d+$/)]);
  });

  describe.each(Object.entries(removals))('stores nothing after %s', (_, remove) => {
    test.each(['before it begins', 'at its last step'])('%s', async (when) => {
      await lock(store.locks, 'a');
      if (when === 'before it begins') await remove();
      else beforeLastStep(remove);
      expect(await store.setIfLocked(KEY, body(), 'a')).toBe(false);
      await other.release(KEY, 'b');
      expect(names()).toEqual([]);
    });
  });
});

test('a stream that has lost its lock is not in the way of the next holder', async () => {
  await lock(store.locks, 'a');
  async function replace() {
    await other.release(KEY, 'a');
    expect(await lock(other, 'b')).toEqual({ owner: 'b', term: 'b' });
  }
  expect([await store.setIfLocked(KEY, chunks(replace), 'a'), names()]).toEqual([false, [`${HASH}.lock`]]);
});

test("a stream's own missing file is an error, not a lost lock", async () => {
  await lock(store.locks, 'a');
  const failing = chunks(() => fs.promises.access(join(folder, 'missing')));
  await expect(store.setIfLocked(KEY, failing, 'a')).rejects.toThrow(/missing/);
  expect(names()).toEqual([`${HASH}.lock`]);
});

test('what a killed writer staged reads as a later claim to older versions, and is no lock to this one', async () => {
  let files;
  await lock(store.locks, 'f'.repeat(16));
  beforeLastStep(() => (files = names(`${HASH}.lock`).sort()));
  await store.setIfLocked(KEY, Buffer.from('value'), 'f'.repeat(16));
  expect(files).toEqual([expect.stringMatching(/^f{16}\./), expect.stringMatching(/^[0-9a-f]+\.[0-9a-f]+\.\d+$/)]);
  await other.release(KEY);
  mkdirSync(join(folder, `${KEY}.lock`));
  writeFileSync(join(folder, `${KEY}.lock`, files[1]), 'val');
  expect(await lock(other, 'b')).toEqual({ owner: 'b', term: 'b' });
});

test("an owner's lock is released after another store has renewed it", async () => {
  await lock(store.locks, 'a');
  await lock(other, 'a', 2 * LONG);
  await store.locks.release(KEY, 'a');
  expect(names()).toEqual([]);
});

test("no write of another process lands once its lock's removal has resolved", async () => {
  const writer = startUser(
    { kind: 'file', folder },
    `for (let round = 1; ; round++) {
      const write = () => store.setIfLocked('${KEY}', Buffer.from('old'), String(round));
      await go();
      console.log(await write());
      while (await write());
      console.log('refused');
    }`,
  );
  for (let round = 1; round <= 200; round++) {
    await lock(store.locks, String(round));
    writer.go();
    expect(await writer.nextLine()).toBe('true');
    await store.locks.release(KEY);
    await store.delete(KEY);
    expect([await writer.nextLine(), names()]).toEqual(['refused', []]);
  }
});
