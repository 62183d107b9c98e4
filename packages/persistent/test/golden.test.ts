// The keys and entries in golden/ are what released versions stored. Add to them; never write them anew.
import { Readable } from 'node:stream';
import { initMemoize } from '@memokit/persistent';
import golden from './golden/format-1.json';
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

const persistIn = (store) => initMemoize(store, { name: '@shop/App', version: '1.4.0' });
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
