import { memoizeAsync } from '@memokit/async';
import * as caches from '@memokit/caches';
import { inspect } from '@memokit/inspect';
import { initMemoize } from '@memokit/persistent';
import { memoize, memoizeTtl } from '@memokit/presets';
import { requestCache } from '@memokit/scopes';

const names = ['closure', 'external', 'lastCall', 'lru', 'map', 's3Fifo', 'ttl', 'weak'].map((kind) => `${kind}Cache`);
const recipes = [...names.map((name) => [name, caches[name]]), ['requestCache', requestCache]];
const fn = async () => 1;

describe.each([
  ['memoize', (cache) => memoize(fn, { cache })],
  ['memoizeAsync', (cache) => memoizeAsync(fn, { cache })],
  ['memoizeTtl', (cache) => memoizeTtl(fn, { maxAge: 1, cache })],
  ['inspect', (cache) => inspect(fn, { cache })],
  ['ttlCache', (cache) => memoize(fn, { cache: caches.ttlCache({ maxAge: 1, cache }) })],
  ['requestCache', (cache) => memoize(fn, { cache: requestCache(cache) })],
  ['persist', (memory) => initMemoize()(fn, 'one', { memory })],
])('%s', (_, use) => {
  test.each(recipes)('says to call %s', (name, recipe) => {
    expect(() => use(recipe)).toThrow(`with its parentheses: call ${name} to make a recipe`);
  });
});
