import {
  createInitMemoize,
  plainBytes,
  type Host,
  type InitOptions as NodeOptions,
  type Persist,
  type Store,
  type TagControl,
} from '@memokit/persistent';
import { hash } from './hash';
import { indexedDbStore } from './indexed-db/indexed-db-store';

/** The options of `initMemoize`. */
export interface InitOptions extends Omit<NodeOptions, 'name' | 'version' | 'group' | 'root' | 'index' | 'readLegacy'> {
  /** The application's name, which is part of every key. Required. */
  name: string;
  /** The application's version. Each version has its own entries. Default: `null`, to keep entries across versions. */
  version?: string | null;
}

const browserHost = (): Host => ({
  bytes: plainBytes(hash),
  defaultStore: indexedDbStore,
  boundAdvice: 'indexedDbStore(name, { maxTotalBytes })',
  warn: (message) => console.warn(`memokit: ${message}`),
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
});

/**
 * Chooses a store, and returns `persist(fn, name, options)`. A function that you give to `persist` keeps its results in
 * the store, so they survive a reload. `options` are the defaults for all these functions.
 *
 * Default store: `indexedDbStore()`, or memory once `memokit/testing` is imported.
 *
 * @example
 * const persist = initMemoize(indexedDbStore(), { name: 'editor', version: '3' });
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs, and stores 16
 * await square(4); // does not run, not even after a reload
 */
export function initMemoize(store: Store | undefined, options: InitOptions): Persist & TagControl {
  return createInitMemoize(browserHost())(store, options);
}
