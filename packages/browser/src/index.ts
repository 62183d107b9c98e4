export { indexedDbStore, type IndexedDbStoreOptions } from './indexed-db/indexed-db-store';
export { initMemoize, type InitOptions } from './init-memoize';
