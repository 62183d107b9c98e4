import { createHash } from 'node:crypto';
import fs, { existsSync, lstatSync, mkdirSync, readdirSync, symlinkSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileStore, initMemoize } from '@memokit/persistent';
import { deferred, until } from '../../../../test/support/async';
import { script, temporaryFolder } from '../../../../test/support/processes';

const HOUR = 3_600_000;
/** Above any system's highest. */
const DEAD_PID = 2 ** 30;

let folder, startedAt;
beforeEach(() => ([folder, startedAt] = [temporaryFolder(), Date.now()]));
afterEach(() => jest.restoreAllMocks());

const hashOf = (id) => createHash('sha1').update(String(id)).digest('hex');
const keyOf = (id, prefix = 'app/1/f') => `memokit/${prefix}/${hashOf(id)}`;
const entryOf = (size) => Buffer.alloc(size, 'MKIT');
const has = (key) => existsSync(join(folder, key));
const age = (key, ms) => utimesSync(join(folder, key), new Date(), new Date(startedAt - ms));

function plant(key, bytes: Buffer | string, ms = HOUR / 2) {
  mkdirSync(dirname(join(folder, key)), { recursive: true });
  writeFileSync(join(folder, key), bytes);
  age(key, ms);
  return key;
}

const total = () =>
  readdirSync(folder, { recursive: true })
    .filter((path) => /[0-9a-f]{40}$/.test(path))
    .reduce((sum, path) => sum + lstatSync(join(folder, path)).size, 0);

/** Runs `body` in a process with a bounded `store` and `persist`. It ends by itself, and so after any scan. */
async function withBound(maxTotalBytes, body = `await store.set('${keyOf('new')}', Buffer.from('MKIT'))`) {
  const result = await script(`import initMemoize, { fileStore } from 'memokit/persistent';
    const store = fileStore(${JSON.stringify(folder)}, { maxTotalBytes: ${maxTotalBytes} });
    const persist = initMemoize(store, { name: 'app', storeTimeout: 60_000, onError: console.error });
    ${body}`);
  expect(result).toMatchObject({ code: 0, stderr: '' });
}

test.each([
  [{ maxBytes: 1 }, /maxBytes is not an option/],
  [{ maxTotalBytes: -1 }, /maxTotalBytes takes/],
  [{ maxTotalBytes: '1GB' }, /maxTotalBytes takes/],
  [1000, /options takes an object/],
])('the options %j are refused', (options, message) => {
  expect(() => fileStore(folder, options)).toThrow(message);
});

test('one small write trims a folder that is far over, across functions and versions, oldest first', async () => {
  const keys = Array.from({ length: 200 }, (_, i) =>
    plant(keyOf(i, i % 3 ? `app/${i >> 4}/f${i % 3}` : 'app/~tags'), entryOf(1000), (i + 1) * 1000),
  );
  await withBound(10_500);
  expect(keys.filter(has)).toEqual(keys.slice(0, 9));
  expect(readdirSync(join(folder, 'memokit/app')).sort()).toEqual(['0', '1', '~tags']);
});

test('a hit in another process counts as a use', async () => {
  const keys = [1, 2, 3].map((i) => plant(keyOf(i), entryOf(1000), i * 1000));
  await withBound(2500, `await store.get('${keys[2]}')`);
  await withBound(2500);
  expect(keys.map(has)).toEqual([true, false, true]);
});

test('an entry that can never fit goes alone, and one that just fits stays', async () => {
  const small = plant(keyOf('small'), entryOf(100));
  const write = (size) => withBound(1000, `await store.set('${keyOf(size)}', Buffer.alloc(${size}, 'MKIT'))`);
  await write(1001);
  expect([small, keyOf(1001)].map(has)).toEqual([true, false]);
  await write(1000);
  expect([small, keyOf(1000)].map(has)).toEqual([false, true]);
});

test('what is not an entry is neither removed nor counted', async () => {
  const big = entryOf(5000);
  const kept = [
    plant(keyOf('look-alike'), Buffer.alloc(5000), 0),
    plant(keyOf('empty'), ''),
    plant(`${keyOf(1)}.retired`, '1'),
    plant('memokit/app/1/f/retired', '1'),
    plant(`${keyOf(1)}.bak`, big),
    plant(`${keyOf(2)}.lock/notes`, big, 2 * HOUR),
    plant(`memokit/app/notes.${DEAD_PID}-${'0'.repeat(16)}.tmp`, big, 2 * HOUR),
    plant(`index/${keyOf(1)}`, '5 id\n'),
    plant(`elsewhere/${hashOf(1)}`, big),
    plant(keyOf('ours'), entryOf(500)),
  ];
  symlinkSync(join(folder, 'elsewhere'), join(folder, 'memokit/linked'));
  symlinkSync(join(folder, 'elsewhere', hashOf(1)), join(folder, keyOf('link')));
  const surplus = plant(keyOf('surplus'), entryOf(500), HOUR);
  await withBound(1000);
  expect([...kept, 'memokit/linked', keyOf('link'), surplus].filter((key) => !has(key))).toEqual([surplus]);
});

test('what killed processes left goes, and what may be in use stays', async () => {
  const temporary = (id, pid, ms) => plant(`${keyOf(id)}.${pid}-${'0'.repeat(16)}.tmp`, 'MKIT', ms);
  const lock = (id, ms) => dirname(plant(`${keyOf(id)}.lock/a.a.${Date.now() - ms}`, ''));
  const empty = (key, ms) => (mkdirSync(join(folder, key), { recursive: true }), age(key, ms), key);
  const gone = [temporary(1, DEAD_PID, HOUR / 2), temporary(2, process.pid, 2 * HOUR), lock(3, 2 * HOUR)];
  const kept = [temporary(4, DEAD_PID, 0), temporary(5, process.pid, HOUR / 2), lock(6, HOUR / 2)];
  gone.push(empty('memokit/old/1', 2 * HOUR), 'memokit/old');
  kept.push(empty('memokit/new/1', 0));
  await withBound(1e6);
  expect([...gone, ...kept].filter(has)).toEqual(kept);
});

test('a stream that is being written outlives a scan that empties its folder', async () => {
  const [old, rest] = [plant(keyOf('old', 'app/2/g'), entryOf(5000)), deferred()];
  async function* chunks() {
    yield entryOf(4);
    yield await rest.promise;
  }
  const written = fileStore(folder).setStream(keyOf('stream', 'app/2/g'), chunks());
  await until(() => readdirSync(join(folder, dirname(old))).length === 2);
  await withBound(1000);
  rest.resolve(entryOf(4));
  await written;
  expect([has(old), total()]).toEqual([false, 12]);
});

test('writes scan only when the bound is reached, whichever store makes them', async () => {
  await withBound(1e6);
  const readdir = jest.spyOn(fs.promises, 'readdir');
  const write = (id) => fileStore(folder, { maxTotalBytes: 1e6 }).set(keyOf(id), entryOf(10_000));
  for (let id = 0; id < 99; id++) await write(id);
  expect(readdir).not.toHaveBeenCalled();
  await write(99);
  await until(() => !has(keyOf(0)));
});

test('a damaged or outdated tally is made anew by a scan', async () => {
  for (const tally of ['junk', `${Date.now() - 2 * HOUR}\n`]) {
    const old = plant(keyOf('old'), entryOf(5000));
    plant('memokit/~usage-1000', tally);
    await withBound(1000);
    expect(has(old)).toBe(false);
  }
});

test('writers that each add less than the tally can show keep the bound between them', async () => {
  await withBound(
    1e6,
    `for (let id = 0; id < 3000; id++) {
      const key = 'memokit/app/' + String(id).padStart(40, '0');
      await fileStore(${JSON.stringify(folder)}, { maxTotalBytes: 1e6 }).set(key, Buffer.alloc(700, 'MKIT'));
    }`,
  );
  expect(total()).toBeGreaterThan(0.85e6);
  expect(total()).toBeLessThan(1.1e6);
});

test('processes that write at once keep the bound, and hear of no error', async () => {
  const body = `for (let id = 0; id < 150; id++) {
    const f = persist((id) => String(id).padEnd(2000), 'f' + id, { version: String(id % 2) });
    if ((await f(process.pid)).trim() !== String(process.pid)) throw new Error('wrong');
  }`;
  await Promise.all([1, 2, 3, 4].map(() => withBound(100_000, body)));
  expect(total()).toBeGreaterThan(70_000);
  expect(total()).toBeLessThan(120_000);
});

test('a scan that fails is no failure of the call', async () => {
  mkdirSync(join(folder, 'memokit/~usage-1000'), { recursive: true });
  const errors = [];
  const persist = initMemoize(fileStore(folder, { maxTotalBytes: 1000 }), { onError: (error) => errors.push(error) });
  const f = persist(() => 1, 'unbounded');
  expect([await f(), await f.has(), errors]).toEqual([1, true, []]);
});

test('entries that are dated in the future go before new ones', async () => {
  const old = [1, 2, 3].map((i) => plant(keyOf(i), entryOf(1000), -i * HOUR));
  const fresh = [4, 5].map((i) => keyOf(i));
  await withBound(3500, `for (const key of ${JSON.stringify(fresh)}) await store.set(key, Buffer.alloc(1000, 'MKIT'))`);
  expect([...old, ...fresh].filter(has)).toEqual([old[2], ...fresh]);
});

describe('when clocks differ', () => {
  /** Has the disk report both times of each file as `ms` later, if `applies` to it. */
  function shiftTimes(ms, applies?) {
    const { fstat, promises } = fs;
    const { lstat } = promises;
    const shift = (stats) =>
      (applies?.(stats) ?? true)
        ? Object.assign(stats, { mtimeMs: stats.mtimeMs + ms, ctimeMs: stats.ctimeMs + ms })
        : stats;
    jest.spyOn(fs, 'fstat').mockImplementation((fd, done) => fstat(fd, (error, stats) => done(error, shift(stats))));
    jest.spyOn(promises, 'lstat').mockImplementation((path) => lstat(path).then(shift));
  }
  const isOld = ({ size }) => size === 1000;

  test.each([
    ['the clock has been set back', isOld],
    ["the disk's clock is ahead", undefined],
  ])('the oldest entry goes first if %s', async (_, applies) => {
    const old = [2, 1].map((i) => plant(keyOf(i), entryOf(1000), i * 10_000));
    shiftTimes(HOUR, applies);
    await fileStore(folder, { maxTotalBytes: 2500 }).set(keyOf('new'), entryOf(999));
    await until(() => total() < 2500);
    expect([...old, keyOf('new')].map(has)).toEqual([false, true, true]);
  });

  test("a write under way is spared if the disk's clock is behind", async () => {
    const temporary = plant(`${keyOf(1)}.${DEAD_PID}-${'0'.repeat(16)}.tmp`, 'MKIT', 0);
    shiftTimes(-2 * HOUR);
    await fileStore(folder).sweep('memokit/app/1/f/', false);
    expect(has(temporary)).toBe(true);
  });
});

test("prune waits for another container's temporary file, and for longer while its lock is renewed", async () => {
  const temporary = (id, ms) => plant(`${keyOf(id)}.${DEAD_PID}-${'0'.repeat(16)}.tmp`, 'MKIT', ms);
  const kept = [temporary(1, 30_000), temporary(2, HOUR / 2)];
  const gone = [temporary(3, 90_000), temporary(4, -2 * HOUR)];
  plant(`${keyOf(2)}.lock/a.a.${Date.now() + HOUR}`, '');
  await fileStore(folder).sweep('memokit/app/1/f/', false);
  expect([...kept, ...gone].filter(has)).toEqual(kept);
});
