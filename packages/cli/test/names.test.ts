import fc from 'fast-check';
import { nameIn, nodeHost, segmentOf } from '@memokit/persistent';
import { parseRequest } from '../src/request';
import { namespaceOf } from '../src/stand-ins';
import { functionAt, prefixOfEntry } from '../src/stored-function';

test('a segment gives its name back, unless it was shortened', () => {
  const name = fc.string({ unit: 'binary', minLength: 1, maxLength: 6 });
  const names = fc.oneof(name, fc.string({ minLength: 1, maxLength: 40 }), fc.constantFrom('con', '%41', '!a', '.'));
  const property = fc.property(names, (name) => {
    const segment = segmentOf(nodeHost.bytes.hash, name);
    expect(nameIn(segment)).toBe(segment.includes('~') ? undefined : name);
  });
  fc.assert(property, { seed: 22 });
});

test.each([
  ['shop', '1.4.0', 'getPrice', 'latest'],
  ['shop', null, 'getPrice', 'latest'],
  ['shop', null, 'getPrice', '2'],
  ['shop', null, 'getPrice', 'blue'],
  ['shop', '1.4.0', 'getPrice', null],
  ['shop', 'code-0123456789abcdef0123', 'getPrice', null],
  ['shop', null, 'getPrice', null],
])('the keys of %s %s %s %s give those names', (...names) => {
  const prefix = prefixOfEntry(namespaceOf(names).locate('[]').key);
  expect([functionAt(prefix).names, functionAt(prefix, { name: 'getPrice' }).names]).toEqual([names, names]);
});

test('a name decides between two readings of a key, and a version is not taken for a name', () => {
  expect(functionAt('memokit/shop/main/price/', { name: 'price' }).names).toEqual(['shop', 'main', 'price', null]);
  expect(functionAt('memokit/shop/price/latest/', { name: 'latest' })).toBeUndefined();
  expect(functionAt('memokit/shop/1.4.0/price/', { name: '1.4.0' })).toBeUndefined();
});

test.each([
  ['site', 'main', 'render', null],
  ['site', 'main', '404', null],
  ['site', null, 'v2', 'beta'],
  ['site', '1', 'render', null],
])('the names %s %s %s %s have a rival, until a digest or a version settles it', (...names) => {
  const { prefix, locate } = namespaceOf(names);
  const [, appVersion, name, functionVersion] = names;
  const { rival } = functionAt(prefix, { name });
  expect(namespaceOf(rival).prefix).toBe(prefix);
  expect(functionAt(prefix, { name, appVersion })).toEqual({ prefix, names });
  expect(functionAt(prefix, { name, functionVersion })).toEqual({ prefix, names });

  const samples = [{ keyText: '[1]', digest: locate('[1]').digest }];
  expect(functionAt(prefix, {}, samples)).toEqual({ prefix, names });
  expect(functionAt(prefix, { name: rival[2], appVersion: rival[1] }, samples)).toBeUndefined();
});

test.each(['shop/~tags/', 'shop/~sources/', 'shop/', 'a/b/c/d/e/'])('a key under %s is no entry', (path) => {
  expect(prefixOfEntry(`memokit/${path}${'a'.repeat(40)}`)).toBeUndefined();
});

test.each([
  ['list', 'The commands are: ls, show, rm, prune'],
  ['rm', 'needs the name of a function'],
  ['rm f [1,', 'are not JSON'],
  ['rm f 1', 'are not a list'],
  ['rm f [1] [2]', 'extra word [2]'],
  ['rm f ', 'are not JSON'],
  ['rm f --max-bytes 1', 'rm does not take --max-bytes'],
  ['prune f', 'extra word f'],
  ['prune --max-bytes 1MB', 'a whole number of bytes'],
  ['prune --folder=', '--folder is empty'],
  ['prune --dry-run', "Unknown option '--dry-run'"],
  ['ls --folder a --store b', 'either --folder or --store'],
])('"%s" is refused', (line, message) => {
  expect(() => parseRequest(line.split(' '))).toThrow(message);
});
