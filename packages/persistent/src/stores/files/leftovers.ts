// What killed processes leave in a folder: temporary files and locks.
import type { Dirent } from 'node:fs';
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../faults/errors';
import { timeOnDisk } from './disk-clock';
import { removeTree, unlessMissing } from './files';
import { isLockName, lockFolderOf, readLock, removeIfUnclaimed, removeLock } from './lock-folder';
import { parseTemporary, type Maker } from './temporary';

const MINUTE = 60_000;
const HOUR = 3_600_000;

/** How many milliseconds each kind of leftover is kept before it is removed. */
export interface Patience {
  /** A temporary file that has not changed, if its process is known to have ended. */
  readonly orphaned: number;
  /** The same, if its process is not to be found, but may be running in another container or on another machine. */
  readonly unattended: number;
  /** A temporary file that has not changed, in any case. */
  readonly idle: number;
  /** A lock whose lease has run out. Its holder may only be slow, and cannot store without it. */
  readonly lapsed: number;
}

export const PATIENCE = {
  clear: { orphaned: -Infinity, unattended: -Infinity, idle: -Infinity, lapsed: 0 },
  prune: { orphaned: -Infinity, unattended: MINUTE, idle: HOUR, lapsed: 0 },
  // Eviction waits longer, because no user has asked for it and it may run at any time.
  eviction: { orphaned: MINUTE, unattended: MINUTE, idle: HOUR, lapsed: HOUR },
} satisfies Record<string, Patience>;

function isGone(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'ESRCH';
  }
}

/** The process that made `item`, if it is one of memokit's temporary files or folders. */
function makerOf(item: Dirent): Maker | undefined {
  const { target = '', maker } = parseTemporary(item.name) ?? {};
  const isForFile = /^([0-9a-f]{40}(\.retired)?|retired|~usage-\d+)$/.test(target);
  return (item.isDirectory() ? isLockName(target) : item.isFile() && isForFile) ? maker : undefined;
}

const isLock = (item: Dirent) => item.isDirectory() && isLockName(item.name);

/** Whether `item` belongs to a write or a computation, which may still be under way. */
export const isWorkFile = (item: Dirent) => isLock(item) || makerOf(item) !== undefined;

async function patienceWith(maker: Maker, target: string, patience: Patience): Promise<number> {
  if (!isGone(maker.pid)) return patience.idle;
  if (maker.isHere) return patience.orphaned;
  // A stream that pauses writes nothing, but its run still renews the entry's lock.
  const lock = await readLock(lockFolderOf(target));
  return lock && lock.until > Date.now() ? patience.idle : patience.unattended;
}

export async function removeIfLeftOver(folder: string, item: Dirent, patience: Patience): Promise<void> {
  const [path, maker] = [join(folder, item.name), makerOf(item)];
  if (maker !== undefined) {
    const stats = await fs.lstat(path).catch(unlessMissing);
    const spared = await patienceWith(maker, join(folder, parseTemporary(item.name)!.target), patience);
    // A write under way dates its file now, so a date far in the future is as stale as one in the past.
    if (stats && (spared < 0 || Math.abs((await timeOnDisk(folder)) - stats.mtimeMs) > spared)) await removeTree(path);
  } else if (isLock(item)) {
    const lock = await readLock(path);
    if (!lock) await removeIfUnclaimed(path);
    else if (Date.now() - lock.until >= patience.lapsed) await removeLock(path, lock);
  }
}
