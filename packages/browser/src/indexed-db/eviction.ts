// Keeps the database within its bound, and within the browser's quota. A transaction that only deletes is the one kind
// that a full quota allows. So deletions do not update the tally, which may therefore be too high, but never too low.
import { resultOf } from './database';
import { isLive, removeEntry, usageUnder, type EntryTables, type Usage } from './entries';
import { removeAbandonedLocks } from './locks';

/** The share of the bound that a scan leaves, so that the next scan is some writes away. */
const TARGET = 0.9;
/** The share of the entries' bytes that goes when the quota is full. */
const YIELDED = 0.25;
const FIRST_SCAN = 1_048_576;
const TALLY_KEY = 'bytes';

interface Tally {
  /** What the last scan left, and all that was written since. */
  readonly bytes: number;
  /** Even without a bound, a scan drops the expired entries whenever the bytes have doubled. */
  readonly scanAt: number;
}

const sizeOf = (records: Usage[]) => records.reduce((sum, { size }) => sum + size, 0);

/** Removes the expired entries, and gives the records of the others. */
async function removeExpired(tables: EntryTables): Promise<Usage[]> {
  const live = [];
  for (const record of await usageUnder(tables.usage, '')) {
    if (isLive(record)) live.push(record);
    else removeEntry(tables, record.key);
  }
  return live;
}

/** Removes entries, the least recently used first, until at most `target` bytes are left. Gives the bytes left. */
function evict(tables: EntryTables, records: Usage[], target: number): number {
  let left = sizeOf(records);
  for (const { key, size } of records.sort((a, b) => a.usedAt - b.usedAt)) {
    if (left <= target) break;
    removeEntry(tables, key);
    left -= size;
  }
  return left;
}

/** Makes room for `size` bytes under `key`, and counts them. In the write's own transaction, it holds across tabs. */
export async function reserve(
  tables: EntryTables & Record<'tally' | 'locks', IDBObjectStore>,
  key: string,
  size: number,
  max: number,
): Promise<void> {
  const tally = (await resultOf<Tally | undefined>(tables.tally.get(TALLY_KEY))) ?? { bytes: 0, scanAt: FIRST_SCAN };
  let { bytes, scanAt } = tally;
  if (bytes + size > Math.min(max, scanAt)) {
    await removeAbandonedLocks(tables.locks);
    const others = (await removeExpired(tables)).filter((record) => record.key !== key);
    bytes = evict(tables, others, TARGET * max - size);
    scanAt = Math.max(FIRST_SCAN, 2 * (bytes + size));
  }
  tables.tally.put({ bytes: bytes + size, scanAt } satisfies Tally, TALLY_KEY);
}

/** Gives up some entries after the quota has refused `size` bytes, unless that would be too little to help. */
export async function yieldSpace(tables: EntryTables, size: number): Promise<void> {
  const live = await removeExpired(tables);
  const total = sizeOf(live);
  if (size <= YIELDED * total) evict(tables, live, (1 - YIELDED) * total);
}
