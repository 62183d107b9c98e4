// Nothing that this file imports may need Node.
import { checkOptions } from '@memokit/core';
import { MemoryEntries } from './memory-entries';
import { createMemoryLocks, isUnder } from './memory-locks';
import { atPlace } from './places';
import { longerLog, partOfLog, type Body, type Store } from './store';

/** Copies the bytes of a body, so that the caller cannot change them later. */
async function copyOf(body: Body): Promise<Uint8Array> {
  if (ArrayBuffer.isView(body)) return new Uint8Array(body);
  const chunks = [];
  for await (const chunk of body) chunks.push(new Uint8Array(chunk));
  const whole = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/** A store in memory, and the function that removes all its entries and locks at once. */
export function openMemoryStore(): { store: Store; clear(): void } {
  const entries = new MemoryEntries();
  const { locks, termOf, clear: clearLocks } = createMemoryLocks();
  // A copy, as a hit on a Buffer is a view of the bytes that were read, and its caller may change it.
  const read = (key: string) => entries.get(key)?.slice();

  const store: Store = {
    get: async (key) => read(key),
    getMany: async (keys) => keys.map(read),
    set: async (key, bytes, ttl) => entries.set(key, new Uint8Array(bytes), ttl),
    setStream: async (key, chunks, ttl) => entries.set(key, await copyOf(chunks), ttl),
    async setIfLocked(key, body, term, ttl) {
      const bytes = await copyOf(body);
      if (termOf(key) !== term) return false;
      entries.set(key, bytes, ttl);
      return true;
    },
    delete: async (key) => entries.delete(key),
    async *list(prefix, isDeep) {
      for (const key of entries.keys()) {
        const bytes = isUnder(prefix, key, isDeep) && entries.get(key);
        if (bytes) yield { key, size: bytes.length };
      }
    },
    locks,
    logs: {
      async append(key, bytes) {
        const log = longerLog(entries.get(key), bytes);
        entries.set(key, log);
        return log.length;
      },
      read: async (places) => places.map(({ key, from }) => partOfLog(entries.get(key), from)),
      remove: async (key) => entries.delete(key),
    },
    // This store cannot hang, and a test's fake clock could fire a timeout before the store has answered.
    timeout: Infinity,
    // An open stream holds nothing that is scarce.
    concurrency: Infinity,
  };

  function clear(): void {
    entries.clear();
    clearLocks();
  }
  return { store, clear };
}

let made = 0;

/**
 * Keeps entries in this process's memory, which suits tests. Each call makes a separate, empty store. The store has
 * locks, listing and expiry, but no size limit.
 *
 * @example
 * const square = initMemoize(memoryStore())((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run, until the process ends
 */
export function memoryStore(): Store;
export function memoryStore(options: object = {}): Store {
  checkOptions(options, {});
  return atPlace(`memory store ${++made}`, openMemoryStore().store);
}
