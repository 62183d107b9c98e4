import { existsSync, linkSync, lstatSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createGroup } from '@memokit/group';
import { dependsOnFile, fileStore, initMemoize } from '@memokit/persistent';
import { until } from '../../../test/support/async';
import { exec, node, ROOT, temporaryFolder } from '../../../test/support/processes';
import golden1 from '../../persistent/test/golden/format-1.json';
import golden2 from '../../persistent/test/golden/format-2.json';
import golden3 from '../../persistent/test/golden/format-3.json';
import { installCommand } from './installed';

const memokit = installCommand();

function write(folder, files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}

/** Every path with its time and size, so that any write shows. */
const snapshotOf = (folder) =>
  readdirSync(folder, { recursive: true })
    .sort()
    .map((path) => [path, lstatSync(join(folder, path)).mtimeMs, lstatSync(join(folder, path)).size]);

const filesIn = (folder) => readdirSync(folder).map((name) => join(folder, name));

function newStore(entries = {}) {
  const folder = temporaryFolder();
  for (const [key, entry] of Object.entries(entries)) write(folder, { [key]: Buffer.from(entry, 'base64') });
  return {
    folder,
    init: (options?) =>
      initMemoize(fileStore(folder), { name: 'shop', version: '1', storeTimeout: 60_000, ...options }),
    run: (...args) => memokit.run([...args, '--folder', folder]),
    json: (...args) => memokit.json([...args, '--folder', folder]),
  };
}

test('--help works, and the default folder is that of a program in the project', async () => {
  expect(await memokit.run(['--help'])).toMatchObject({ code: 0, stdout: expect.stringContaining('memokit prune') });
  expect(await memokit.run(['ls'])).toMatchObject({ code: 1, stderr: expect.stringContaining('is not a store') });
  expect(existsSync(join(memokit.project, 'node_modules/.cache'))).toBe(false);

  const program = `import init from 'memokit/persistent';
    await init(undefined, { name: 'shop', version: '1.4.0', storeTimeout: 60000 })((id) => id, 'getPrice')(7);`;
  write(memokit.project, { 'main.mjs': program });
  await node(['main.mjs'], { cwd: memokit.project, env: { PATH: process.env.PATH } });
  expect((await memokit.run(['ls'])).stdout).toBe(
    'APP   APP VERSION  FUNCTION  VERSION  ENTRIES  SIZE\nshop  1.4.0        getPrice  latest         1  76 B\n',
  );
  const sources = join(memokit.project, 'node_modules/.cache/memokit/memokit/shop/~sources');
  expect(readdirSync(sources)).toHaveLength(1);
  const { stdout } = await memokit.run(['rm', 'getPrice'], { env: { PATH: process.env.PATH } });
  expect([stdout, readdirSync(sources)]).toEqual(['Removed 1 entry of getPrice latest, of shop 1.4.0.\n', []]);
});

describe('golden entries', () => {
  test('of format 1', async () => {
    const { json } = newStore(Object.fromEntries(Object.values(golden1).map(({ key, entry }) => [key, entry])));
    expect((await json('ls')).map((row) => row.function)).toEqual(Object.keys(golden1).sort());
    const expected = [
      [['json', '[{"a":2,"b":1}]'], { application: '@shop/App', value: { text: 'é', list: [1.5, null, true] } }],
      [['rich', '722fdee186f7'], { valueText: expect.stringContaining('Map(1) { 1n => Set(1) { undefined } }') }],
      [['buffer', 'f24603ed1d3a'], { applicationVersion: '1.4.0', version: null, valueBase64: 'iVD/' }],
      [['codec'], { valueText: "Encoded { byCodec: 'text' }" }],
      [['con', '[[1]]'], { valueText: 'undefined' }],
      [['objectStream'], { kind: 'stream', chunks: 2, valueText: "[ { n: 1n }, 'text' ]" }],
    ];
    for (const [words, facts] of expected)
      expect(await json('show', ...words)).toMatchObject([{ served: true, ...facts }]);
  });

  test('of format 2', async () => {
    const { json, run } = newStore(golden2);
    expect(await json('show', 'iterable')).toMatchObject([{ kind: 'iterable', returnedText: "'done'" }]);
    expect(await json('show', 'tagged')).toMatchObject([{ served: true, tags: ['é'], value: 'tagged' }]);
    expect((await run('show', 'response')).stdout).toMatch(/Response +201 Made\n.*x-a: b\n.*Value +'body'/s);
  });

  test('of format 3, in another checkout', async () => {
    const { folder, json } = newStore(golden3);
    expect(await json('ls', 'price')).toMatchObject([{ argumentsText: '[ 1, { since: 1970-01-01T00:00:00.010Z } ]' }]);
    const checkout = temporaryFolder();
    write(checkout, { 'package.json': '{}', 'index.md': 'Home\nbody' });
    const show = (...words) => memokit.json(['show', ...words, '--folder', folder], { cwd: checkout });
    expect(await show('page')).toMatchObject([{ served: true, value: '<Home>', calls: [{ function: 'menu' }] }]);
    write(checkout, { 'index.md': 'Start' });
    expect(await show('page')).toMatchObject([{ served: false, reason: 'call', detail: 'menu' }]);
    expect(await show('title', '["index.md"]')).toMatchObject([{ reason: 'file', files: ['index.md'] }]);
  });
});

test('show tells why an entry would not be served, and looking changes nothing', async () => {
  const { folder, init } = newStore();
  const persist = init({ group: createGroup() });
  const tagged = init()((n) => n, 'tagged', { tags: (n) => [`n:${n}`] });
  const input = join(ROOT, 'package.json');
  await Promise.all([tagged(1), tagged(2), init()(() => 1, 'old', { maxAge: 1 })(), init()(() => 1, 'broken')()]);
  await persist(async (path) => void (await dependsOnFile(path)), 'read')(input);
  await tagged.invalidateTag('n:1');
  writeFileSync(filesIn(join(folder, 'memokit/shop/1/broken/latest'))[0], 'MKIT');

  // With a bound, the store itself would count each read as a use.
  const source = `import { fileStore } from 'memokit/persistent';
    export default fileStore(${JSON.stringify(folder)}, { maxTotalBytes: 1e9 });`;
  write(memokit.project, { 'bounded.mjs': source });
  const json = (...words) => memokit.json([...words, '--store', 'bounded.mjs']);
  const before = snapshotOf(folder);
  expect(await json('show', 'tagged', '[1]')).toMatchObject([{ served: false, reason: 'tag', detail: 'n:1' }]);
  expect(await json('show', 'tagged', '[2]')).toMatchObject([{ served: true, value: 2, expiresAt: null }]);
  expect(await json('show', 'read', JSON.stringify([input]))).toMatchObject([{ served: true, files: [input] }]);
  expect(await json('show', 'old')).toMatchObject([{ served: false, reason: 'expired' }]);
  expect(await json('show', 'broken')).toMatchObject([{ served: false, reason: 'damaged' }]);
  expect(await json('ls', 'broken')).toMatchObject([{ damaged: true }]);
  expect(snapshotOf(folder)).toEqual(before);
});

test('a mistake gets an error with the choices, and removes nothing', async () => {
  const { folder, init, run } = newStore();
  await Promise.all(['shop', 'blog'].map((name) => init({ name })((n) => n, 'getPrice')(1)));
  const before = snapshotOf(folder);
  const failure = (text) => ({ code: 1, stdout: '', stderr: expect.stringContaining(text) });
  expect(await run('rm', 'getprice')).toEqual(failure('no function named getprice. It has:\n  getPrice\n'));
  expect(await run('rm', 'getPrice')).toEqual(failure('--app:\n  blog\n  shop\n'));
  expect(await run('ls', 'getPrice', '--json')).toEqual(failure('--app:\n  blog\n  shop\n'));
  expect(await run('rm', 'getPrice', '[1', '--app', 'shop')).toEqual(failure('are not JSON'));
  expect(await run('rm', 'getPrice', '0'.repeat(12), '--app', 'shop')).toEqual(failure('no entry with the id'));
  expect(await run('show', 'getPrice', '["1"]', '--app', 'shop')).toEqual(failure('no entry for the arguments ["1"]'));
  expect(await memokit.run(['prune', '--folder', 'node_modules'])).toEqual(failure('is not a store'));
  write(memokit.project, { 'none.mjs': 'export const store = {};' });
  expect(await memokit.run(['prune', '--store', 'none.mjs'])).toEqual(failure('is not a store'));
  expect(snapshotOf(folder)).toEqual(before);

  await run('rm', 'getPrice', '--app', 'shop');
  expect((await run('ls')).stdout).toMatch(/^APP.*\nblog.*\n$/);
});

describe('where a version is null', () => {
  async function site(options?) {
    const store = newStore();
    const persist = store.init({ version: 'main', ...options });
    const functions = ['main', 'render', '404'].map((name) => persist(() => name, name, { version: null }));
    await Promise.all(functions.map((f) => f(1)));
    return { ...store, persist, left: () => Promise.all(functions.map((f) => f.has(1))) };
  }

  test('rm refuses a name that may mean another function, and gives the options that settle it', async () => {
    const { run, left } = await site();
    const choice = 'main --app-version main --function-version -';
    expect(await run('rm', 'main')).toMatchObject({ code: 1, stderr: expect.stringContaining(`\n  ${choice}\n`) });
    expect(await left()).toEqual([true, true, true]);
    await run('rm', ...choice.split(' '));
    expect(await left()).toEqual([false, true, true]);
  });

  test('given arguments tell whose entry it is', async () => {
    const { json, left } = await site();
    expect(await json('show', 'main', '[1]')).toMatchObject([{ served: true, value: 'main', version: null }]);
    await json('rm', 'main', '[1]');
    expect(await left()).toEqual([false, true, true]);
  });

  test('kept arguments, or a call without any, tell whose entries they are', async () => {
    const { json, left, persist } = await site({ keepArgs: true });
    await persist(() => 1, '500', { version: null })();
    expect((await json('ls')).map((row) => row.function)).toEqual(['404', '500', 'main', 'render']);
    await json('rm', 'main');
    expect(await left()).toEqual([false, true, true]);
  });
});

test('rm of a call without an entry succeeds, and says that it has invalidated the call', async () => {
  const { init, run, json } = newStore();
  await init()((n) => n, 'f')(0);
  const stdout = expect.stringMatching(/^f has no entry for the arguments \[1].\nThe call was still invalidated/);
  expect(await run('rm', 'f', '[1]')).toEqual({ code: 0, stdout, stderr: '' });
  expect(await json('rm', 'f', '[1]')).toMatchObject([{ function: 'f', removed: 0 }]);
});

test('with a key option, the arguments that ls prints find the entry', async () => {
  const { init, json } = newStore();
  const f = init()((n) => n, 'f', { key: (n) => n + 1, keepArgs: true });
  await Promise.all([f(1), f(2)]);
  expect(await json('show', 'f', '[1]')).toMatchObject([{ served: true, value: 1 }]);
  expect(await json('show', 'f', '[3]')).toMatchObject([{ served: true, value: 2 }]);
  await json('rm', 'f', '[2]');
  expect([await f.has(1), await f.has(2)]).toEqual([true, false]);
});

test('stored text cannot act on a terminal', async () => {
  const { init, run, json } = newStore();
  const text = 'a\x1b[2J\x9b\r\u202e';
  await init()(() => [new Error(text), text], text, { keepArgs: true, tags: () => [text] })(text);
  for (const words of [['ls'], ['ls', text], ['show', text, JSON.stringify([text])], ['ls', 'other']]) {
    const { stdout, stderr } = await run(...words);
    expect(stdout + stderr).toContain('a\\u001b[2J\\u009b');
    expect(stdout + stderr).toMatch(/^[ -~\n]+$/);
  }
  expect(await json('ls', text)).toMatchObject([{ function: text, arguments: [text] }]);
});

describe.each([
  ['one entry', ['[1]'], {}, {}],
  ['a function', [], {}, {}],
  ['a function of an application without a version', [], { version: null }, {}],
  ['a function without a version', [], { version: '1.4.0' }, { version: null }],
  ['one entry of a shortened version', ['[1]'], {}, { version: 'f'.repeat(64) }],
  ['a function of a shortened version', [], {}, { version: 'f'.repeat(64) }],
])('rm of %s', (_, words, ofApplication, ofFunction) => {
  test('reaches its readers, and keeps a run in flight from storing', async () => {
    const { init, json, run } = newStore();
    const persist = init({ group: createGroup(), ...ofApplication });
    let price = 10;
    const getPrice = persist(() => price, 'getPrice', ofFunction);
    const page = persist(async () => `costs ${await getPrice(1)}`, 'page');
    await page();
    price = 20;
    expect(await json('rm', 'getPrice', ...words)).toMatchObject([{ removed: 1 }]);
    expect(await page()).toBe('costs 20');

    let finish;
    const slow = init(ofApplication)((n) => (n ? new Promise((resolve) => (finish = resolve)) : 0), 'slow', ofFunction);
    await slow(0);
    const pending = slow(1);
    await until(() => finish);
    await run('rm', 'slow', ...words);
    finish('old');
    expect([await pending, await slow.has(1)]).toEqual(['old', false]);
  });
});

test('prune removes the expired, the damaged and the oldest of all functions, and unused records', async () => {
  const { folder, init, json } = newStore();
  const now = Date.now();
  const clock = jest.spyOn(Date, 'now');
  const [a, b] = [init()((n) => n, 'a'), init({ name: 'blog', version: null })((n) => n, 'b')];
  for (const [i, f] of [a, b, a, b].entries()) {
    clock.mockReturnValue(now - 5000 + i);
    await f(i);
  }
  clock.mockRestore();
  await init()(() => 1, 'old', { maxAge: 1, tags: () => ['gone'] })();
  write(folder, { [`memokit/shop/1/a/latest/${'0'.repeat(40)}`]: '', 'memokit/shop/1/a/latest/notes.txt': 'mine' });
  const countRecords = () => readdirSync(join(folder, 'memokit/shop/~tags')).length;
  const records = countRecords();

  expect([await json('prune'), countRecords()]).toEqual([{ removed: 2 }, records - 1]);
  expect(await json('prune', '--max-bytes', String(2 * 76))).toEqual({ removed: 2 });
  expect(await Promise.all([a.has(0), b.has(1), a.has(2), b.has(3)])).toEqual([false, false, true, true]);
  expect(readFileSync(join(folder, 'memokit/shop/1/a/latest/notes.txt'), 'utf8')).toBe('mine');
});

test('ls counts 100,000 entries in a small heap', async () => {
  const { folder, init } = newStore();
  const f = init()((n) => n, 'f');
  await Promise.all([0, 1, 2, 3].map((n) => f(n)));
  const place = join(folder, 'memokit/shop/1/f/latest');
  const originals = filesIn(place);
  for (let i = 4; i < 100_000; i++) linkSync(originals[i % 4], join(place, String(i).padStart(40, '0')));
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=24' };
  expect(await memokit.json(['ls', '--folder', folder], { env })).toMatchObject([{ entries: 100_000 }]);
}, 180_000);

test('ls prints before its listing ends, and ends quietly when head has had enough', async () => {
  const endless = `export default {
    get: async () => Buffer.of(1), set() {}, delete() {},
    async *list() { for (let i = 0; ; i++) yield { key: 'memokit/shop/f/' + String(i).padStart(40, '0'), size: 1 }; },
  };`;
  write(memokit.project, { 'endless.mjs': endless });
  const line = 'set -o pipefail; "$0" ls f --store endless.mjs | head -2';
  expect(await exec('bash', ['-c', line, memokit.bin()], { cwd: memokit.project })).toEqual({
    code: 0,
    stdout: expect.stringMatching(/^ID .*\n0{12} .*\n$/),
    stderr: '',
  });
});
