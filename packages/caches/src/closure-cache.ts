import type { Args, CacheRecipe, HeldEntry, OpenCache } from '@memokit/core';
import { KeyMap } from './maps/key-map';
import { plainRecipe } from './plain-recipe';

/** Stands for the calls that share a prefix of arguments. Given one more argument, it gives the next level. */
interface Level {
  (arg: unknown, create?: boolean): Level | undefined;
  /** The entry of the call that ends here. */
  entry: HeldEntry | undefined;
  /** Takes the entry for the rest of `key` out, with the levels that only it needed. Tells if this one is now empty. */
  prune(key: Args, depth: number): boolean;
}

function createLevel(): Level {
  let table: KeyMap<Level> | undefined;

  const level: Level = (arg, create) => {
    let next = table?.get(arg);
    if (!next && create) (table ??= new KeyMap()).set(arg, (next = createLevel()));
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

function openClosures(): OpenCache {
  let root = createLevel();
  let size = 0;

  function descend(key: Args, create?: boolean): Level | undefined {
    let level: Level | undefined = root;
    for (let i = 0; level && i < key.length; i++) level = level(key[i], create);
    return level;
  }

  const get = (key: Args) => descend(key)?.entry;

  return {
    get,
    peek: get,
    set(key, entry) {
      const level = descend(key, true)!;
      if (!level.entry) size++;
      level.entry = entry;
    },
    delete(key) {
      if (!get(key)) return;
      root.prune(key, 0);
      size--;
    },
    clear() {
      root = createLevel();
      size = 0;
    },
    size: () => size,
    traits: {},
  };
}

/**
 * A cache that keeps every entry, in nested closures: one level for each argument, made when it is first needed.
 *
 * @example
 * const add = memoize((a: number, b: number) => a + b, { cache: closureCache() });
 * add(1, 2); // runs
 * add(1, 2); // cached
 */
export function closureCache(): CacheRecipe;
export function closureCache(options?: unknown): CacheRecipe {
  return plainRecipe('closureCache', options, openClosures);
}
