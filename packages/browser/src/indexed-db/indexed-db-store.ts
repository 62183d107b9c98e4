import { aQuantity, check, checkOptions } from '@memokit/core';
import {
  aName,
  atPlace,
  ignore,
  isUnder,
  longerLog,
  partOfLog,
  testStore,
  type Logs,
  type Store,
} from '@memokit/persistent';
import { databaseNamed, isQuotaFull } from './database';
import { isLive, markAsUsed, putEntry, readEntry, removeEntry, usageUnder } from './entries';
import { reserve, yieldSpace } from './eviction';
import { lockAt, locksIn } from './locks';

/** An entry is written whole, so all of a stream waits in memory for its end. */
const MAX_ENTRY_BYTES = 33_554_432;
/** Requests wait while a write evicts, which took 2.4 seconds among 20,000 entries on a busy machine. */
const TIMEOUT = 5000;
/** For this long, while this store writes nothing, further hits on an entry are not recorded. */
const USE_PRECISION = 1000;

/** The options of `indexedDbStore`. */
export interface IndexedDbStoreOptions {
  /**
   * The limit on the total size of the database's entries, in bytes, across all functions, versions and tabs. The least
   * recently used entries are removed first. Default: no limit but the browser's quota.
   */
  maxTotalBytes?: number | undefined;
}

/**
 * Keeps entries in their own IndexedDB database, which the tabs and workers of an origin share. Default name:
 * `'memokit'`. Once `memokit/testing` is imported, a store in memory takes the place of the default database.
 *
 * @example
 * const persist = initMemoize(indexedDbStore('results', { maxTotalBytes: 50e6 }), { name: 'editor' });
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run, in this tab or any other
 */
export function indexedDbStore(name?: string, options: IndexedDbStoreOptions = {}): Store {
  if (name !== undefined) check('indexedDbStore', name, aName);
  const { maxTotalBytes = Infinity } = checkOptions(options, { maxTotalBytes: aQuantity });
  if (name !== undefined) return storeIn(name, maxTotalBytes);
  return testStore() ?? storeIn('memokit', maxTotalBytes);
}

function storeIn(name: string, maxTotalBytes: number): Store {
  const database = databaseNamed(name);
  const used = new Set<string>();
  let usedSince = 0;
  let yielding: Promise<void> | undefined;

  /** Nobody waits for this, and it does not hold up reads, which need only `entries`. */
  function noteUse(keys: string[]): void {
    if (Math.abs(Date.now() - usedSince) > USE_PRECISION) {
      used.clear();
      usedSince = Date.now();
    }
    const unnoted = keys.filter((key) => !used.has(key));
    if (unnoted.length === 0) return;
    for (const key of unnoted) used.add(key);
    database.write(['usage'], ({ usage }) => Promise.all(unnoted.map((key) => markAsUsed(usage, key)))).catch(ignore);
  }

  async function getMany(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const found = await database.read(['entries'], ({ entries }) =>
      Promise.all(keys.map((key) => readEntry(entries, key))),
    );
    if (maxTotalBytes < Infinity) noteUse(keys.filter((_, i) => found[i]));
    return found;
  }

  /** With a `term`, it stores only if the key's lock still has that term, and tells whether it had. */
  async function write(key: string, given: Uint8Array, ttl?: number, term?: string): Promise<boolean> {
    // Of a view, IndexedDB would store the whole buffer.
    const bytes = new Uint8Array(given);
    const attempt = () =>
      database.write(['entries', 'usage', 'tally', 'locks'], async (tables) => {
        if (term !== undefined && (await lockAt(tables.locks, key))?.term !== term) return false;
        if (bytes.length > maxTotalBytes) removeEntry(tables, key);
        else {
          await reserve(tables, key, bytes.length, maxTotalBytes);
          putEntry(tables, key, bytes, ttl);
        }
        return true;
      });
    used.clear();
    try {
      return await attempt();
    } catch (error) {
      if (!isQuotaFull(error)) throw error;
      // Writes that fail together share one eviction, or they would empty the database.
      await (yielding ??= database
        .write(['entries', 'usage'], (tables) => yieldSpace(tables, bytes.length))
        .finally(() => (yielding = undefined)));
      return attempt();
    }
  }

  const remove = (key: string) => database.write(['entries', 'usage'], (tables) => removeEntry(tables, key));

  const logs: Logs = {
    append: (key, bytes) =>
      database.write(['entries', 'usage', 'tally', 'locks'], async (tables) => {
        const log = longerLog(await readEntry(tables.entries, key), bytes);
        await reserve(tables, key, log.length, maxTotalBytes);
        putEntry(tables, key, log);
        return log.length;
      }),
    async read(places) {
      const found = await getMany(places.map(({ key }) => key));
      return places.map(({ from }, i) => partOfLog(found[i], from));
    },
    remove,
  };

  return atPlace(`IndexedDB ${name}`, {
    get: async (key) => (await getMany([key]))[0],
    getMany,
    set: async (key, bytes, ttl) => void (await write(key, bytes, ttl)),
    // Without `setStream`, a store is never given chunks.
    setIfLocked: (key, body, term, ttl) => write(key, body as Uint8Array, ttl, term),
    delete: remove,
    async *list(prefix, isDeep) {
      for (const record of await database.read(['usage'], ({ usage }) => usageUnder(usage, prefix))) {
        if (isLive(record) && isUnder(prefix, record.key, isDeep)) yield { key: record.key, size: record.size };
      }
    },
    locks: locksIn(database),
    logs,
    maxBytes: Math.min(maxTotalBytes, MAX_ENTRY_BYTES),
    timeout: TIMEOUT,
  });
}
