import { createGroup } from '@memokit/group';
import { initMemoize } from '@memokit/persistent';
import { chunksOf } from '../../../test/support/streams';
import { turns } from './time';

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

/** What one process has: a group, and a `persist` of its own on a store that others may use too. */
export function openGroup(store = lockingStore(), options = {}) {
  const [group, errors, runs] = [createGroup(), [], []];
  const onError = (error) => errors.push(error);
  const init = initMemoize({ ...store }, { name: 'app', version: '1', group, onError, ...options });
  const persist = (name, fn, own?) => init((...args) => (runs.push([name, ...args].join(' ')), fn(...args)), name, own);
  return { group, store, persist, errors, takeRuns: () => runs.splice(0) };
}

/** A value as it is, and a stream as its chunks. */
export const contentOf = async (result) => (result?.[Symbol.asyncIterator] ? chunksOf(result) : result);

/** A store in memory with locks. Each request takes effect after `before(name)`, and is answered after `after(name)`. */
export function lockingStore({ before, after, concurrency, isAtomic } = {}) {
  const [entries, held] = [new Map(), new Map()];
  const requests = (methods) =>
    Object.fromEntries(
      Object.entries(methods).map(([name, act]) => [
        name,
        async (...args) => {
          await before?.(name);
          const result = act(...args);
          await after?.(name);
          return result;
        },
      ]),
    );
  const setIfLocked = (key, bytes, term) => held.get(key)?.term === term && !!entries.set(key, bytes);
  const { listAll, ...methods } = requests({
    get: (key) => entries.get(key),
    set: (key, bytes) => void entries.set(key, bytes),
    delete: (key) => void entries.delete(key),
    listAll: () => [...entries].map(([key, bytes]) => ({ key, size: bytes.length })),
    ...(isAtomic && { setIfLocked }),
  });
  const locks = requests({
    acquire(key, claim, leaseMs) {
      const lock = held.get(key);
      if (!lock || lock.owner === claim.owner || lock.until <= Date.now()) {
        held.set(key, { owner: claim.owner, term: (lock ?? claim).term, until: Date.now() + leaseMs });
      }
      return { owner: held.get(key).owner, term: held.get(key).term };
    },
    release: (key, owner) => void ((!owner || held.get(key)?.owner === owner) && held.delete(key)),
    releaseAll: () => held.clear(),
  });
  const lapseAll = () => held.forEach((lock) => (lock.until = 0));
  async function* list() {
    yield* await listAll();
  }
  return { ...methods, list, locks, concurrency, entries, held, lapseAll };
}

/** A store that answers requests out of order, over several turns of the event loop. */
export function unevenStore() {
  let requests = 0;
  return lockingStore({ before: () => turns(1 + (requests++ % 7)), concurrency: 8 });
}
