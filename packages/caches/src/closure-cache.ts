import type { Args, CacheRecipe, Call, RemovalReason } from '@memokit/core';
import { plainRecipe } from './plain-recipe';

/** Stands for the calls that share a prefix of arguments. Given one more argument, it gives the next level. */
interface Level {
  (arg: unknown, create?: boolean): Level | undefined;
  /** The entry of the call that ends here. */
  entry: Call | undefined;
  /** Takes the entry for the rest of `key` out, with the levels that only it needed. Tells if this one is now empty. */
  prune(key: Args, depth: number): boolean;
}

function createLevel(): Level {
  let table: Map<unknown, Level> | undefined;

  const level: Level = (arg, create) => {
    let next = table?.get(arg);
    if (!next && create) (table ??= new Map()).set(arg, (next = createLevel()));
    return next;
  };
  level.entry = undefined;
  level.prune = (key, depth) => {
    if (depth === key.length) level.entry = undefined;
    else if (level(key[depth])!.prune(key, depth + 1)) table!.delete(key[depth]);
    return !level.entry && !table?.size;
  };
  return level;
}

/** Keeps every entry, in one closure with its own table per argument. Each level makes the next on demand. */
export function closureCache(): CacheRecipe;
export function closureCache(options?: unknown): CacheRecipe {
  return plainRecipe('closureCache', options, (host) => {
    let root = createLevel();
    let size = 0;

    function descend(key: Args, create?: boolean): Level | undefined {
      let level: Level | undefined = root;
      for (let i = 0; level && i < key.length; i++) level = level(key[i], create);
      return level;
    }

    const get = (key: Args) => descend(key)?.entry;

    function remove(key: Args, reason: RemovalReason): void {
      const entry = get(key);
      if (!entry) return;
      root.prune(key, 0);
      size--;
      host?.onRemove?.(entry, reason);
    }

    return {
      get,
      peek: get,
      set(key, entry) {
        remove(key, 'replaced');
        descend(key, true)!.entry = entry;
        size++;
      },
      delete: remove,
      clear() {
        root = createLevel();
        size = 0;
      },
      size: () => size,
      isSilent: false,
    };
  });
}
