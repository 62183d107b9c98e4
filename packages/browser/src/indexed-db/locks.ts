import { isDirectlyUnder, type Claim, type Locks } from '@memokit/persistent';
import { keysFrom, resultOf, type Database } from './database';

/** A slow holder may still store after its lease has run out, so its lock stays for this much longer. */
const PATIENCE = 3_600_000;

interface Lock extends Claim {
  readonly key: string;
  readonly until: number;
}

export const lockAt = (locks: IDBObjectStore, key: string): Promise<Lock | undefined> => resultOf(locks.get(key));

/** Removes the locks that closed tabs have left. */
export async function removeAbandonedLocks(locks: IDBObjectStore): Promise<void> {
  for (const { key, until } of await resultOf<Lock[]>(locks.getAll())) {
    if (until + PATIENCE < Date.now()) locks.delete(key);
  }
}

/** Each step is one transaction, which makes it atomic across tabs and workers. */
export const locksIn = (database: Database): Locks => ({
  acquire: (key, claim, leaseMs) =>
    database.write(['locks'], async ({ locks }) => {
      let lock = await lockAt(locks, key);
      if (!lock || lock.owner === claim.owner || lock.until <= Date.now()) {
        lock = { key, owner: claim.owner, term: (lock ?? claim).term, until: Date.now() + leaseMs };
        locks.put(lock, key);
      }
      return { owner: lock.owner, term: lock.term };
    }),
  release: (key, owner) =>
    database.write(['locks'], async ({ locks }) => {
      if (owner === undefined || (await lockAt(locks, key))?.owner === owner) locks.delete(key);
    }),
  releaseAll: (prefix) =>
    database.write(['locks'], async ({ locks }) => {
      for (const { key } of await resultOf<Lock[]>(locks.getAll(keysFrom(prefix)))) {
        if (isDirectlyUnder(prefix, key)) locks.delete(key);
      }
    }),
});
