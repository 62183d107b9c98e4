import { readdirSync } from 'node:fs';
import { batched } from '@memokit/async';
import { createGroup } from '@memokit/group';
import { codeVersion, dependsOnFile, fileStore, initMemoize } from '@memokit/persistent';
import { memoize } from '@memokit/presets';
import { exec, ROOT, temporaryFolder } from '../../../test/support/processes';
import { projectOf } from './project';
import { contentOf, mapStore } from './setting';
import { turns } from './time';

const ENV = process.env;
const WARNING = expect.stringMatching(/'f' has changed.*a new version.*codeVersion/);
const [before, after] = [(n) => `before ${n}`, (n) => `after ${n}`];
const recordsIn = (store) => [...store.entries.keys()].filter((key) => key.includes('~sources'));

let warnings;
beforeEach(() => {
  process.env = { ...ENV, MEMOKIT_NO_CODE_WARNING: '' };
  warnings = [];
  let now = Date.now();
  jest.spyOn(Date, 'now').mockImplementation(() => ++now);
  // To one process, the two versions of a function are also two functions of one name.
  jest.spyOn(process, 'emitWarning').mockImplementation((it) => void (/^Two/.test(it) || warnings.push(it)));
});
afterEach(() => {
  process.env = ENV;
  jest.restoreAllMocks();
});

/** The function as a new process has it. All are persisted at one place, as the versions of an imported one are. */
const open = (store, fn, options?) =>
  Promise.resolve().then(() => initMemoize({ ...store }, { name: 'app', version: '1', ...options })(fn, 'f'));

/** The warnings that a new process gets for these calls. */
async function warningsOf(store, fn, args, options?) {
  const persisted = await open(store, fn, options);
  for (const n of args) await contentOf(await persisted(n));
  await turns(3);
  return warnings.splice(0);
}

test('an edited function keeps its results, and gets one warning in each process', async () => {
  const store = mapStore();
  expect(await warningsOf(store, before, [1, 2, 1])).toEqual([]);
  expect(await warningsOf(store, before, [1])).toEqual([]);
  expect(await warningsOf(store, after, [3, 1, 2, 1])).toEqual([WARNING]);
  expect(await warningsOf(store, after, [3])).toEqual([]);
  expect(await warningsOf(store, after, [2])).toEqual([WARNING]);
  expect(await (await open(store, after))(1)).toBe('before 1');
  await turns(3);
});

test('a stream gets it too', async () => {
  const store = mapStore();
  await warningsOf(
    store,
    async function* () {
      yield 'before';
    },
    [1],
  );
  expect(
    await warningsOf(
      store,
      async function* () {
        yield 'after';
      },
      [1],
    ),
  ).toEqual([WARNING]);
});

test('so does a function whose entry only stands behind that of its caller', async () => {
  const store = mapStore();
  const file = projectOf({ 'page.md': '' }).at('page.md');
  for (const fn of [() => dependsOnFile(file).then(before), () => dependsOnFile(file).then(after)]) {
    await Promise.resolve().then(() => {
      const persist = initMemoize({ ...store }, { name: 'app', version: '1', group: createGroup() });
      const inner = persist(fn, 'f');
      return persist(() => inner(1), 'outer')();
    });
    await turns(3);
  }
  expect(warnings).toEqual([WARNING]);
});

test('it ends with a new version, refresh or clear, which removes the record', async () => {
  const store = mapStore();
  await warningsOf(store, before, [1, 2]);
  const edited = await open(store, after);
  await edited.refresh(1);
  await turns(3);
  expect(await warningsOf(store, after, [1])).toEqual([]);
  await edited.clear();
  expect(store.entries.size).toBe(0);
  await edited(2);
  expect(await warningsOf(store, after, [2])).toEqual([]);
  expect(await warningsOf(store, before, [2])).toEqual([WARNING]);
  expect(await warningsOf(store, before, [2, 2], { version: '2' })).toEqual([]);
});

test('there is none for an entry that another process with the same source has just stored', async () => {
  const store = mapStore();
  await warningsOf(store, before, [1]);
  const waiting = await open(store, after, { shouldCache: () => false });
  await waiting(2);
  await warningsOf(store, after, [2]);
  await waiting(2);
  await turns(3);
  expect(warnings).toEqual([]);
});

test('a process reads the record once, and writes it only if it has changed', async () => {
  const store = mapStore();
  const ofRecord = (method) => method.mock.calls.filter(([key]) => key.includes('~sources')).length;
  await warningsOf(store, before, [1, 2, 1]);
  await warningsOf(store, before, [1, 3, 4]);
  expect([ofRecord(store.get), ofRecord(store.set)]).toEqual([2, 1]);
});

test.each([
  ['in production', () => void (process.env.NODE_ENV = 'production')],
  ['with MEMOKIT_NO_CODE_WARNING', () => void (process.env.MEMOKIT_NO_CODE_WARNING = '1')],
  ['in Next.js', () => void (process.env.NEXT_RUNTIME = 'nodejs')],
  ['with codeVersion', () => ({ version: `1-${codeVersion(projectOf({ 'a.js': '' }).at('a.js'))}` })],
  ['for a memoized function', () => ({ wrap: memoize })],
  ['for a batched function', () => ({ wrap: (fn) => batched((keys) => keys.map(fn)) })],
])('there is no warning and no request for a record %s', async (_, prepare) => {
  const [store, { wrap = (fn) => fn, ...options } = {}] = [mapStore(), prepare()];
  await warningsOf(store, wrap(before), [1], options);
  expect(await warningsOf(store, wrap(after), [1], options)).toEqual([]);
  expect([new Set(store.get.mock.calls.flat()).size, store.entries.size]).toEqual([1, 1]);
});

test.each([
  ['fails', () => Promise.reject(new Error('down'))],
  ['never answers', () => new Promise(() => {})],
])('calls and clear go on in silence if the store %s for the record', async (_, trouble) => {
  for (const method of ['get', 'set', 'delete']) {
    const [store, onError] = [mapStore(), jest.fn()];
    const troubled = (key, ...rest) => (key.includes('~sources') ? trouble() : store[method](key, ...rest));
    const f = await open({ ...store, [method]: troubled }, before, { onError, storeTimeout: 40 });
    expect([await f(1), await f(1), f.stats().storeHits]).toEqual(['before 1', 'before 1', 1]);
    await f.clear();
    expect([await f.has(1), onError.mock.calls, warnings]).toEqual([false, [], []]);
  }
});

test.each(['', 'MKIT{}', 'MKIT[null]', 'MKIT[{"since":"x"}]'])('the damaged record %j is replaced', async (text) => {
  const store = mapStore();
  await warningsOf(store, before, [1]);
  store.entries.set(recordsIn(store)[0], Buffer.from(text));
  expect(await warningsOf(store, after, [1, 2])).toEqual([]);
  expect(await warningsOf(store, before, [2])).toEqual([WARNING]);
});

test('prune neither counts nor removes the record', async () => {
  const store = mapStore();
  const f = await open(store, before, { tags: () => ['a'] });
  await f(1);
  expect([await f.prune(), await f.prune({ maxBytes: 0 }), recordsIn(store).length, warnings]).toEqual([0, 1, 1, []]);
});

test("a folder's bound evicts the records of old versions", async () => {
  const folder = temporaryFolder();
  const store = fileStore(folder, { maxTotalBytes: 3000 });
  for (let version = 0; version < 30; version++) await warningsOf(store, before, [1], { version: `${version}` });
  expect(readdirSync(`${folder}/memokit/app/~sources`).length).toBeLessThan(20);
});

describe('in real processes', () => {
  const main = (fn, head = '') => `${head}
    const { fileStore, initMemoize } = require('memokit/persistent');
    const persist = initMemoize(fileStore('.cache'), { name: 'app', version: '1' });
    persist(${fn}, 'f')().then(console.log);`;

  /** What the last of several runs prints. Before each, its files are written, and the first of them is run. */
  async function lastOutputOf(...runs) {
    const { folder, link, write } = projectOf({});
    link('node_modules/memokit', ROOT);
    let result;
    for (const files of runs) {
      for (const name in files) write(name, files[name]);
      result = await exec(process.execPath, [Object.keys(files)[0]], { cwd: folder, env: process.env });
    }
    return result.stdout + result.stderr;
  }

  test.each([
    ['the script', (word) => ({ 'main.js': main(`() => '${word}'`) })],
    ['its module', (word) => ({ 'main.js': main(`require('./f')`), 'f.js': `module.exports = () => '${word}'` })],
  ])('a function that is edited in %s gets the warning', async (_, filesWith) => {
    expect(await lastOutputOf(filesWith('old'), filesWith('new'))).toMatch(/^old\n.*MemokitWarning.*'f' has changed/);
  });

  const transpiling = (spaces) => ({
    'run.js': `require.extensions['.js'] = (module, file) =>
      module._compile(require('fs').readFileSync(file, 'utf8').replace(' => ', '${spaces}=>'), file);
      setImmediate(require, './main.js');`,
    'main.js': main(`() => 'old'`),
  });
  const copies = (which) => ({
    'main.js': `require('./which.js'); ${main(`() => 'old'`).replace(/persist\(\(.*/, '')}
      if (globalThis.isFirst) persist(() => String('old'), 'f')().then(console.log);
      else persist(() => globalThis.String('old'), 'f')().then(console.log);`,
    'which.js': `globalThis.isFirst = ${which};`,
  });
  const testing = (word) => ({ 'main.js': main(`() => '${word}'`, `require('memokit/testing');`) });

  test.each([
    ['under two transpilers', transpiling(''), transpiling('  ')],
    ['for two builds', { 'main.js': main(`() => 'old'`) }, { 'main.min.js': main(`()=>"old"`) }],
    ['for two copies in one file', copies(true), copies(false)],
    ['for other line ends', { 'main.js': main(`() =>\n'old'`) }, { 'main.js': main(`() =>\r\n'old'`) }],
    ['under memokit/testing', testing('old'), testing('new')],
  ])('there is none %s', async (_, first, second) => {
    expect(await lastOutputOf(first, second)).toBe('old\n');
  });
});
