import { join } from 'node:path';
import type { Claim, Locks } from '../store';
import { eachOf } from '../../faults/each-of';
import { namesIn } from './files';
import {
  breakLock,
  changeLock,
  createLock,
  isLockName,
  lockFolderOf,
  readLock,
  removeIfUnclaimed,
  removeLock,
  type Lock,
} from './lock-folder';

const MAX_RACES = 50;
const MIN_REMEMBERED = 64;

/** Locks as they were last seen, by folder. They tell which step to try first, and the disk decides if it succeeds. */
class SeenLocks extends Map<string, Lock> {
  private limit = MIN_REMEMBERED;

  /** Remembers a lock. Other processes release locks unseen, so locks are forgotten after their leases run out. */
  note(folder: string, lock: Lock): void {
    if (this.set(folder, lock).size <= this.limit) return;
    for (const [other, { until }] of this) if (until <= Date.now()) this.delete(other);
    this.limit = MIN_REMEMBERED + 2 * this.size;
  }
}

/** Tries once to take a lock that was last seen as `current`. Returns `undefined` if the lock has changed since. */
async function take(folder: string, current: Lock | undefined, claim: Claim, leaseMs: number) {
  if (current && current.owner !== claim.owner && current.until > Date.now()) return current;
  const lock: Lock = { owner: claim.owner, term: current?.term ?? claim.term, until: Date.now() + leaseMs };
  return (await (current ? changeLock(folder, current, lock) : createLock(folder, lock))) ? lock : undefined;
}

export function fileLocks(pathOf: (key: string) => string): Locks {
  const seen = new SeenLocks();

  return {
    async acquire(key, claim, leaseMs) {
      const folder = lockFolderOf(pathOf(key));
      // Most keys have no lock, so try to create the lock without reading first.
      let lock = seen.has(folder) ? undefined : await take(folder, undefined, claim, leaseMs);
      for (let races = 0; !lock; races++) {
        if (races === MAX_RACES) throw new Error(`Cannot make the lock ${folder}`);
        const current = await readLock(folder);
        if (!current) await removeIfUnclaimed(folder);
        lock = await take(folder, current, claim, leaseMs);
      }
      seen.note(folder, lock);
      return { owner: lock.owner, term: lock.term };
    },

    async release(key, owner) {
      const folder = lockFolderOf(pathOf(key));
      const last = seen.get(folder);
      seen.delete(folder);
      if (!owner) return breakLock(folder);
      if (last?.owner === owner && (await removeLock(folder, last))) return;
      const current = await readLock(folder);
      if (current?.owner === owner) await removeLock(folder, current);
    },

    async releaseAll(prefix) {
      const parent = pathOf(prefix);
      await eachOf((await namesIn(parent)).filter(isLockName), (name) => breakLock(join(parent, name)));
    },
  };
}
