// An entry is two rows under one key: its bytes in `entries`, and a small record in `usage`.
// So listing, evicting and noting a use never load or rewrite the bytes.
import { keysFrom, resultOf } from './database';

export type EntryTables = Record<'entries' | 'usage', IDBObjectStore>;

interface Entry {
  readonly bytes: Uint8Array;
  readonly expiresAt: number;
}

export interface Usage {
  readonly key: string;
  readonly size: number;
  readonly expiresAt: number;
  readonly usedAt: number;
}

export const isLive = ({ expiresAt }: Entry | Usage): boolean => Date.now() < expiresAt;

export async function readEntry(entries: IDBObjectStore, key: string): Promise<Uint8Array | undefined> {
  const entry = await resultOf<Entry | undefined>(entries.get(key));
  return entry && isLive(entry) ? entry.bytes : undefined;
}

export function putEntry({ entries, usage }: EntryTables, key: string, bytes: Uint8Array, ttl = Infinity): void {
  const now = Date.now();
  entries.put({ bytes, expiresAt: now + ttl } satisfies Entry, key);
  usage.put({ key, size: bytes.length, expiresAt: now + ttl, usedAt: now } satisfies Usage, key);
}

export function removeEntry({ entries, usage }: EntryTables, key: string): void {
  entries.delete(key);
  usage.delete(key);
}

export async function markAsUsed(usage: IDBObjectStore, key: string): Promise<void> {
  const found = await resultOf<Usage | undefined>(usage.get(key));
  if (found) usage.put({ ...found, usedAt: Date.now() }, key);
}

/** The records of the entries under a prefix, expired or not. */
export const usageUnder = (usage: IDBObjectStore, prefix: string): Promise<Usage[]> =>
  resultOf(usage.getAll(keysFrom(prefix)));
