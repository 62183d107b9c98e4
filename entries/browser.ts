export { indexedDbStore, initMemoize, type IndexedDbStoreOptions, type InitOptions } from '@memokit/browser';
export {
  memoryStore,
  type Codec,
  type Locks,
  type Persist,
  type Persisted,
  type PersistentStats,
  type PersistOptions,
  type Store,
} from '@memokit/persistent';
