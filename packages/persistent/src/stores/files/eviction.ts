// One eviction pass over a store's folder. Several processes may run a pass at once, as they choose the same entries.
import { constants } from 'node:fs';
import fs from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { ignore } from '../../faults/errors';
import { closeUnwritten, open, readAt, statOf } from './system-calls';
import { MAGIC } from '../../entry/entry-format';
import { eachOf } from '../../faults/each-of';
import { timeOnDisk } from './disk-clock';
import { itemsIn, removeIfEmpty, unlessMissing } from './files';
import { isWorkFile, PATIENCE, removeIfLeftOver } from './leftovers';

interface EntryFile {
  readonly path: string;
  readonly size: number;
  /** The file's mtime, which a write or a read sets. */
  readonly usedAt: number;
  /** The file's ctime. The disk sets it by its own clock, also when the file is copied or given another date. */
  readonly changedAt: number;
}

/** Some disks round times up. */
const CLOCK_SLACK = 2000;

const sizeOf = (entries: EntryFile[]) => entries.reduce((sum, { size }) => sum + size, 0);

/** Returns `undefined` for a file that is named like an entry but is not an entry. */
async function readEntryFile(path: string): Promise<EntryFile | undefined> {
  const fd = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW);
  try {
    if ((await readAt(fd, 0, MAGIC.length)).toString('latin1') !== MAGIC) return;
    const { size, mtimeMs, ctimeMs } = await statOf(fd);
    return { path, size, usedAt: mtimeMs, changedAt: ctimeMs };
  } finally {
    closeUnwritten(fd);
  }
}

/** Removes a folder under `top` if it is empty, and then each parent that this empties. */
async function removeEmptyFolders(folder: string, top: string): Promise<void> {
  while (folder !== top && (await removeIfEmpty(folder))) folder = dirname(folder);
}

/** Finds the entries, and removes leftovers on the way. It follows no links, and passes over what it cannot read. */
async function survey(top: string): Promise<EntryFile[]> {
  const entries: EntryFile[] = [];
  const folders = [top];

  async function visit(folder: string): Promise<void> {
    const items = await itemsIn(folder);
    await eachOf(items, async (item) => {
      const path = join(folder, item.name);
      if (isWorkFile(item)) await removeIfLeftOver(folder, item, PATIENCE.eviction).catch(ignore);
      else if (item.isDirectory()) folders.push(path);
      else if (item.isFile() && /^[0-9a-f]{40}$/.test(item.name)) {
        const entry = await readEntryFile(path).catch(ignore);
        if (entry) entries.push(entry);
      }
    });
    if (!items.every(isWorkFile)) return;
    // A new folder is about to be used.
    const isNew =
      items.length === 0 && Math.abs(Date.now() - (await fs.lstat(folder)).mtimeMs) < PATIENCE.eviction.idle;
    if (!isNew) await removeEmptyFolders(folder, top);
  }

  for (const folder of folders) await visit(folder).catch(ignore);
  return entries;
}

/**
 * When an entry was last used. A future date, from a copy or a clock that was set back, must not outrank new entries.
 */
function lastUseOf({ usedAt, changedAt }: EntryFile, now: number): number {
  if (usedAt <= now + CLOCK_SLACK) return usedAt;
  // The disk's clock moves in steps, so what was written just after the change may have the same time.
  return changedAt <= now + CLOCK_SLACK ? changedAt - 1 : 0;
}

/** The entries that must go, the least recently used first. */
function surplusOf(entries: EntryFile[], max: number, target: number, now: number): EntryFile[] {
  // Remove entries larger than the limit first. Otherwise they would push out all older entries before their turn.
  const oversized = entries.filter(({ size }) => size > max);
  const newestFirst = entries
    .filter(({ size }) => size <= max)
    .sort((a, b) => lastUseOf(b, now) - lastUseOf(a, now) || b.usedAt - a.usedAt);
  let room = Math.max(target, newestFirst[0]?.size ?? 0);
  return [...oversized, ...newestFirst.filter(({ size }) => (room -= size) < 0).reverse()];
}

/** Spares an entry that has been used or replaced since it was found. Gives whether it is gone. */
async function removeIfUnused({ path, usedAt }: EntryFile): Promise<boolean> {
  const stats = await fs.lstat(path).catch(unlessMissing);
  if (stats && stats.mtimeMs !== usedAt) return false;
  await fs.unlink(path).catch(unlessMissing);
  return true;
}

/** Evicts entries under `top` down to `target` bytes. One entry of up to `max` may stay. Returns the bytes left. */
export async function evict(top: string, max: number, target: number): Promise<number> {
  const entries = await survey(top);
  // Writes are dated by the disk's clock, and reads by this machine's.
  const now = Math.max(await timeOnDisk(top), Date.now());
  const removed: EntryFile[] = [];
  await eachOf(surplusOf(entries, max, target, now), async (entry) => {
    if (await removeIfUnused(entry).catch(ignore)) removed.push(entry);
  });
  for (const folder of new Set(removed.map(({ path }) => dirname(path)))) {
    await removeEmptyFolders(folder, top).catch(ignore);
  }
  return sizeOf(entries) - sizeOf(removed);
}
