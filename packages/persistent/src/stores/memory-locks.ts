import type { Claim, Locks } from './store';

interface Lock extends Claim {
  readonly until: number;
  isWorking?: (() => boolean) | undefined;
}

export const isUnder = (prefix: string, key: string, isDeep = false): boolean =>
  key.startsWith(prefix) && (isDeep || !key.includes('/', prefix.length));

const isHeld = (lock: Lock) => Date.now() < lock.until || !!lock.isWorking?.();

/** The locks of a store in memory. */
export function createMemoryLocks() {
  const held = new Map<string, Lock>();

  const locks: Locks = {
    async acquire(key, claim, leaseMs) {
      let lock = held.get(key);
      const isRenewal = lock?.owner === claim.owner;
      if (!lock || isRenewal || !isHeld(lock)) {
        const isWorking = isRenewal ? lock?.isWorking : undefined;
        lock = { owner: claim.owner, term: (lock ?? claim).term, until: Date.now() + leaseMs, isWorking };
        held.set(key, lock);
      }
      return { owner: lock.owner, term: lock.term };
    },
    async release(key, owner) {
      if (owner === undefined || held.get(key)?.owner === owner) held.delete(key);
    },
    async releaseAll(prefix) {
      for (const key of held.keys()) if (isUnder(prefix, key)) held.delete(key);
    },
    holdWhile(key, owner, isWorking) {
      const lock = held.get(key);
      if (lock?.owner === owner) lock.isWorking = isWorking;
    },
  };

  return { locks, termOf: (key: string) => held.get(key)?.term, clear: () => held.clear() };
}
