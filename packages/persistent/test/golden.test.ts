// The keys and entries in golden/ are what released versions stored. Add to them; never write them anew.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { createGroup } from '@memokit/group';
import { initMemoize } from '@memokit/persistent';
import { node, ROOT, temporaryFolder } from '../../../test/support/processes';
import golden from './golden/format-1.json';
import golden2 from './golden/format-2.json';
import { contentOf, mapStore } from './setting';

const codec = { encode: (text) => text, decode: (text) => text };
const cycle = {};
cycle.self = cycle;
const rich = [
  new Date(0),
  new Map([[1n, new Set([undefined])]]),
  Buffer.of(1),
  Int16Array.of(-2),
  /a/g,
  NaN,
  -0,
  cycle,
];

const cases = [
  { name: 'json', args: [{ b: 1, a: 2 }], give: () => ({ text: 'é', list: [1.5, null, true] }) },
  { name: 'rich', args: rich, give: () => rich },
  { name: 'error', args: [], give: () => Object.assign(new TypeError('bad'), { code: 'BAD', stack: '' }) },
  { name: 'buffer', args: [new URL('a:b')], give: () => Buffer.of(0x89, 0x50, 0xff), options: { version: null } },
  { name: 'codec', args: [], give: () => 'text', options: { codec } },
  { name: 'codec of bytes', args: [], give: () => Buffer.of(1), options: { codec } },
  { name: 'con', args: [1], give: () => undefined, options: { key: (n) => [n], version: '../é'.repeat(20) } },
  { name: 'nodeStream', args: [], give: () => Readable.from([Buffer.of(1)], { objectMode: false }) },
  { name: 'textStream', args: [], give: () => Readable.from([Buffer.of(1)], { objectMode: false }).setEncoding('hex') },
  { name: 'objectStream', args: [], give: () => Readable.from([{ n: 1n }, 'text']) },
  { name: 'webStream', args: [], give: () => Readable.toWeb(Readable.from([Uint8Array.of(1), Uint8Array.of(2)])) },
];

const persistIn = (store, options?) => initMemoize(store, { name: '@shop/App', version: '1.4.0', ...options });
const refuse = () => Promise.reject(new Error('a miss'));

test.each(cases)('the entry $name of format 1 opens', async ({ name, args, give, options }) => {
  const store = mapStore(new Map([[golden[name].key, Buffer.from(golden[name].entry, 'base64')]]));
  expect(await contentOf(await persistIn(store)(refuse, name, options)(...args))).toStrictEqual(
    await contentOf(give()),
  );
});

test.each(cases)('$name is still written as format 1', async ({ name, args, give, options }) => {
  const store = mapStore();
  jest.spyOn(Date, 'now').mockReturnValue(1_800_000_000_000);
  jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
  await contentOf(await persistIn(store)(give, name, options)(...args));
  const [[key, bytes]] = store.entries;
  expect({ key, entry: bytes.toString('base64') }).toEqual(golden[name]);
});

describe('format 2', () => {
  const goldenStore = () =>
    mapStore(new Map(Object.entries(golden2).map(([key, entry]) => [key, Buffer.from(entry, 'base64')])));

  test('an iterable opens', async () => {
    const items = await persistIn(goldenStore())(refuse, 'iterable')();
    const steps = [await items.next(), await items.next(), await items.next()];
    expect(steps.map(({ value }) => value)).toEqual([{ n: 1n }, 'text', 'done']);
  });

  test('a response opens', async () => {
    const response = await persistIn(goldenStore())(refuse, 'response')();
    const { status, statusText, headers } = response;
    expect([status, statusText, headers.get('x-a'), await response.text()]).toEqual([201, 'Made', 'b', 'body']);
  });

  test('an entry with a tag opens, until that is invalidated', async () => {
    const tagged = persistIn(goldenStore())(refuse, 'tagged', { tags: () => [] });
    expect(await tagged()).toBe('tagged');
    await tagged.invalidateTag('é');
    await expect(tagged()).rejects.toThrow('a miss');
  });

  test.each([
    ['a tag', ({ group }) => group.invalidateTag('inner')],
    ['the group', ({ group }) => group.clear()],
    ['an entry', ({ inner }) => inner.delete()],
    ['a function', ({ inner }) => inner.clear()],
  ])('an entry with files opens, until %s is invalidated', async (_, invalidate) => {
    const group = createGroup();
    const persist = persistIn(goldenStore(), { group });
    const [inner, outer] = [persist(refuse, 'inner'), persist(refuse, 'outer')];
    expect(await outer()).toEqual([1]);
    await invalidate({ group, inner });
    await expect(outer()).rejects.toThrow('a miss');
  });
});

describe('in a workspace', () => {
  /** By their paths from the package `packages/site`. */
  const FILES = {
    '../../package.json': '{ "workspaces": ["packages/*"] }',
    '../../theme.txt': 'dark',
    'package.json': '{ "name": "site" }',
    'site.mjs': readFileSync(join(__dirname, 'golden/site.mjs')),
    'en/index.md': 'Home\nbody',
    'layouts/parts/head.html': '<head>',
  };

  /** Makes a call in a new checkout, from its folder `en`. Gives the value, and then the functions that ran. */
  async function call(format, name, { files, invalidated } = {}) {
    const folder = join(temporaryFolder(), 'packages/site');
    for (const [path, text] of Object.entries({ ...FILES, ...files })) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    const [dist, golden] = [pathToFileURL(join(ROOT, 'dist')), join(__dirname, `golden/format-${format}.json`)];
    const plan = JSON.stringify({ dist, golden, name, invalidated });
    const { value, runs } = JSON.parse(await node([join(folder, 'site.mjs'), plan], { cwd: join(folder, 'en') }));
    return [value, ...runs];
  }

  test('a relative path of format 2 still starts from the package', async () => {
    const path = 'packages/persistent/test/golden/input.txt';
    const input = readFileSync(join(ROOT, path));
    const withInputAt = (right, wrong) => call(2, 'outer', { files: { [right]: input, [wrong]: 'other' } });
    expect(await withInputAt(path, `../../${path}`)).toEqual([[1]]);
    expect(await withInputAt(`../../${path}`, path)).toEqual(['computed', 'outer']);
  });

  test.each([
    ['relative', 'en/index.md'],
    ['resolved', 'en/index.md'],
    ['workspace', '../../theme.txt'],
    ['missing', 'absent.txt'],
    ['folder', 'layouts/page.html'],
    ['deep', 'layouts/parts/head.html'],
  ])('the entry %s of format 3 opens, until %s is written', async (name, path) => {
    expect(await call(3, name)).toEqual([name]);
    expect(await call(3, name, { files: { [path]: 'other' } })).toEqual([name, name]);
  });

  test('an entry of format 3 with references opens, and its calls can be made again', async () => {
    const withIndex = (text) => call(3, 'page', { files: { 'en/index.md': text } });
    expect(await call(3, 'page')).toEqual(['<Home>']);
    expect(await withIndex('Home\nedited')).toEqual(['<Home>', 'title']);
    expect(await withIndex('Start')).toEqual(['<Start>', 'title', 'menu', 'page']);
  });

  test('an entry of format 3 with copied tags opens, and its call can be made again', async () => {
    expect(await call(3, 'basket')).toEqual([[11]]);
    expect(await call(3, 'basket', { invalidated: ['price:1'] })).toEqual([[11], 'price']);
  });
});
