import { initMemoize } from '@memokit/persistent';
import { chunksOf } from '../../../test/support/streams';

/** The least that a store can be, with its entries open to the test. */
export function mapStore(entries = new Map()) {
  return {
    entries,
    get: jest.fn(async (key) => entries.get(key)),
    set: jest.fn(async (key, bytes) => void entries.set(key, bytes)),
    delete: async (key) => void entries.delete(key),
    async *list() {
      for (const [key, bytes] of [...entries]) yield { key, size: bytes.length };
    },
  };
}

let names = 0;

/** A persisted function, with its store, what `onError` heard, and the count of its runs. */
export function make(fn, options = {}, store = mapStore()) {
  const errors = [];
  let runs = 0;
  const persist = initMemoize(store, {
    name: 'app',
    version: '1',
    onError: (error) => errors.push(error.code ?? error),
  });
  const counted = function (...args) {
    return (runs++, fn.apply(this, args));
  };
  return Object.assign(persist(counted, `fn${names++}`, options), { store, errors, runs: () => runs });
}

/** A value as it is, and a stream as its chunks. */
export const contentOf = async (result) => (result?.[Symbol.asyncIterator] ? chunksOf(result) : result);
