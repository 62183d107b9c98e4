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
  /** The application's name, with which every key begins. */
  name: string;
  /** The application's version. Each version has entries of its own. Default: `null`, for entries that outlast versions. */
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
 * Gives `persist(fn, name, options)`, which memoizes functions in a store that outlasts the page.
 * Default store: `indexedDbStore()`, which is in memory once `memokit/testing` is imported.
 *
 * @example
 * const persist = initMemoize(indexedDbStore(), { name: 'editor', version: '3' });
 * const thumbnail = persist(makeThumbnail, 'thumbnail', { maxAge: 7 * 864e5 });
 */
export function initMemoize(store: Store | undefined, options: InitOptions): Persist & TagControl {
  return createInitMemoize(browserHost())(store, options);
}
