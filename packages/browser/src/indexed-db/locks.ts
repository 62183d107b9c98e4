import { isUnder, type Claim, type Locks } from '@memokit/persistent';
import { keysFrom, resultOf, type Database } from './database';
import { enter, isGone, leave } from './presence';

/** A slow holder may still store after its lease has run out, so its lock stays for this much longer. */
const PATIENCE = 3_600_000;

interface Lock extends Claim {
  readonly key: string;
  readonly until: number;
  /** The name of the Web Lock that shows that the holder is still there, if it has one. */
  readonly presence: string | undefined;
}

export const lockAt = (locks: IDBObjectStore, key: string): Promise<Lock | undefined> => resultOf(locks.get(key));

/** Removes the locks that closed tabs have left. */
export async function removeAbandonedLocks(locks: IDBObjectStore): Promise<void> {
  for (const { key, until } of await resultOf<Lock[]>(locks.getAll())) {
    if (until + PATIENCE < Date.now()) locks.delete(key);
  }
}

async function acquire(database: Database, key: string, claim: Claim, leaseMs: number): Promise<Lock> {
  const { owner } = claim;
  // The Web Lock comes first, or another tab could find the lock and take its holder for gone.
  const presence = await enter(owner);
  const attempt = (goneHolder?: string) =>
    database.write(['locks'], async ({ locks }) => {
      const found = await lockAt(locks, key);
      const isAbandoned = goneHolder !== undefined && found?.presence === goneHolder;
      if (found && found.owner !== owner && Date.now() < found.until && !isAbandoned) return found;
      const lock: Lock = { key, owner, term: (found ?? claim).term, until: Date.now() + leaseMs, presence };
      locks.put(lock, key);
      return lock;
    });
  const lock = await attempt();
  return lock.presence && lock.presence !== presence && (await isGone(lock.presence)) ? attempt(lock.presence) : lock;
}

/** Each change to a lock is made within one transaction, which makes it atomic across tabs and workers. */
export const locksIn = (database: Database): Locks => ({
  async acquire(key, claim, leaseMs) {
    let lock;
    try {
      lock = await acquire(database, key, claim, leaseMs);
      return { owner: lock.owner, term: lock.term };
    } finally {
      if (lock?.owner !== claim.owner) leave(claim.owner);
    }
  },
  release: (key, owner) =>
    database
      .write(['locks'], async ({ locks }) => {
        if (owner === undefined || (await lockAt(locks, key))?.owner === owner) locks.delete(key);
      })
      .finally(() => owner && leave(owner)),
  releaseAll: (prefix) =>
    database.write(['locks'], async ({ locks }) => {
      for (const { key } of await resultOf<Lock[]>(locks.getAll(keysFrom(prefix)))) {
        if (isUnder(prefix, key)) locks.delete(key);
      }
    }),
});
