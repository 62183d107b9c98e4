// The errors of memoizeAsync, beside those of the functions that take some of the same options.
import { memoizeAsync } from '@memokit/async';
import { fileStore, initMemoize } from '@memokit/persistent';
import { memoize } from '@memokit/presets';
import { memoized } from '@memokit/scopes';
import { temporaryFolder } from '../../../test/support/processes';

const fn = async () => 1;
const hang = () => new Promise(() => {});

describe('an unknown option', () => {
  const takers = {
    memoize: (options) => memoize(fn, options),
    memoizeAsync: (options) => memoizeAsync(fn, options),
    memoized: (options) => memoized(options),
    persist: (options) => initMemoize(undefined, { disable: true })(fn, 'fn', options),
    initMemoize: (options) => initMemoize(undefined, options),
  };

  test.each([
    ['memoizeAsync', 'ttl', 'maxAge'],
    ['memoizeAsync', 'staleTime', 'maxAge'],
    ['memoizeAsync', 'max_age', 'maxAge'],
    ['memoizeAsync', 'timeOut', 'timeout'],
    ['memoizeAsync', 'signal', 'abortable'],
    ['memoizeAsync', 'maxSize', 'cache: lruCache({ max })'],
    ['memoizeAsync', 'cacheKey', 'key'],
    ['memoize', 'ttl', 'cache: ttlCache({ maxAge })'],
    ['memoize', 'maxAge', 'cache: ttlCache({ maxAge })'],
    ['memoize', 'timeout', 'memoizeAsync'],
    ['memoize', 'isEqual', 'equals'],
    ['memoized', 'ttl', 'maxAge if the member returns a promise, or else cache: ttlCache({ maxAge })'],
    ['memoized', 'max', 'cache: lruCache({ max })'],
    ['persist', 'ttl', 'maxAge'],
    ['persist', 'max', 'fileStore(folder, { maxTotalBytes }), or memory: lruCache({ max })'],
    ['persist', 'maxArgs', 'key'],
  ])('of %s, %s, leads to %s', (taker, name, remedy) => {
    expect(() => takers[taker]({ [name]: 5 })).toThrow(`${name} is not an option (use ${remedy}), got 5`);
  });

  test.each(Object.keys(takers))('of %s that is misspelt or means nothing gets the list of options', (taker) => {
    expect(() => takers[taker]({ colour: 5 })).toThrow(/^colour is not an option \([\w,]*,key,[\w,]*\), got 5$/);
  });
});

describe('a timeout names', () => {
  test.each([
    ['hang', hang],
    ['an anonymous function', () => hang()],
  ])('%s', async (name, fn) => {
    await expect(memoizeAsync(fn, { timeout: 1 })()).rejects.toThrow(`The call to ${name} timed out after 1 ms`);
  });

  test('a persisted function, also while it waits for a chunk', async () => {
    const persist = initMemoize(fileStore(temporaryFolder()), { timeout: 20 });
    await expect(persist(hang, 'report')()).rejects.toThrow('The call to report timed out after 20 ms');
    const rows = await persist(async function* () {
      yield await hang();
    }, 'rows')();
    await expect(rows.next()).rejects.toThrow('The wait for a chunk from rows timed out after 20 ms');
  });
});
