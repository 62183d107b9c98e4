import { openCache } from '@memokit/core';
import type { Request } from './run';
import type { Settings } from './settings';

/** Keeps fresh values for a short while, since no word comes when another process invalidates them. */
export function createMemoryTier({ memory, memoryMaxAge }: Settings) {
  const cache = openCache(memory, {});
  return {
    get({ digest }: Request): { value: unknown } | undefined {
      const entry = cache.get([digest]);
      if (!entry) return;
      // More time left than it could have been given means that the clock was set back.
      const left = (entry.owner as number) - Date.now();
      if (left > 0 && left <= memoryMaxAge) return entry;
      cache.delete([digest], 'expired');
    },
    set({ digest, args }: Request, value: unknown, freshUntil: number): void {
      const key = [digest];
      // `this` decides nothing here, so the place of the owner is free for the deadline.
      const owner = Math.min(freshUntil, Date.now() + memoryMaxAge);
      if (owner > Date.now()) cache.set(key, { value, owner, key, args: cache.readsArgs ? args : undefined });
    },
    forget: (request?: Request) => (request ? cache.delete([request.digest], 'deleted') : cache.clear()),
  };
}
