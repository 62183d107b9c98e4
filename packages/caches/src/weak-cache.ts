import {
  aCount,
  asRecipe,
  checkOptions,
  isObject,
  refuse,
  type Args,
  type CacheRecipe,
  type Call,
  type EngineCache,
  type EngineRecipe,
  type Rules,
  type Stored,
  type UncountedRecipe,
} from '@memokit/core';
import { createTokenizer } from './identities';
import { createRecencyCache } from './recency-cache';
import { readPath, WeakTrie, writePath, type Level } from './weak-trie';

/** The options of `weakCache`. */
export interface WeakOptions {
  /** The most entries to keep, which bounds what piles up under a long-lived object. Default: no limit. */
  max?: number;
}

/** `weakCache`, for options that also hold those in `rules`. */
export function weakRecipe(options: WeakOptions, rules?: Rules): EngineRecipe {
  checkOptions(options, { max: aCount, ...rules });
  const { max } = options;
  return (host) => {
    if (host?.equals) refuse('equals takes a cache that may hold arguments, which weakCache does not', host.equals);
    return max ? createBoundedCache(max) : createUnboundedCache();
  };
}

/** Keeps an entry for as long as all its object arguments live. Holds no argument and no `this` alive. */
export function weakCache(options: { max: number }): CacheRecipe;
export function weakCache(options?: WeakOptions): UncountedRecipe;
export function weakCache(options: WeakOptions = {}): CacheRecipe {
  const recipe = asRecipe(weakRecipe(options));
  return options.max ? recipe : Object.assign(recipe, { uncounted: true });
}

/** All that is kept of an entry, with a WeakRef for an owner that is an object. */
const weaken = ({ value, owner }: Call): Stored => ({ value, owner: isObject(owner) ? new WeakRef(owner) : owner });

/** A collected owner must not pass for `undefined`, so its WeakRef, which no caller has, stands in. */
const ownerOf = ({ owner }: Stored) => (isObject(owner) ? ((owner as WeakRef<object>).deref() ?? owner) : owner);

const open = (node: Stored | undefined) => node && { value: node.value, owner: ownerOf(node) };

function createUnboundedCache(): EngineCache {
  let trie = new WeakTrie();
  const get = (key: Args) => open(trie.get(key));
  return {
    get,
    peek: get,
    set: (key, entry) => trie.set(key, weaken(entry)),
    delete: (key) => trie.delete(key),
    clear() {
      trie = new WeakTrie();
    },
    hitPath(miss, serves) {
      function rest(this: unknown, ...args: unknown[]): unknown {
        const node = trie.get(args);
        return node && serves(ownerOf(node), this) ? node.value : miss.apply(this, args);
      }
      return function (...args) {
        // Keys of objects alone, as `readPath` finds them: handing `args` on would allocate the array.
        let slot: unknown = trie.objectRoots[args.length];
        for (let i = 0; slot !== undefined && i < args.length; i++) slot = (slot as Level).get(args[i] as object);
        return slot !== undefined && (slot as Stored).owner === this ? (slot as Stored).value : rest.apply(this, args);
      };
    },
    isSilent: true,
    isWeak: true,
  };
}

/**
 * An LRU whose keys have tokens in place of objects. It reaches an entry only through a path of WeakMaps
 * on the entry's own objects, since a value that refers to its argument would otherwise keep it alive.
 */
function createBoundedCache(max: number): EngineCache {
  const lru = createRecencyCache({ max });
  const tokensOf = createTokenizer();
  const unlock = (locked: Stored | undefined, key: Args) =>
    locked && open(readPath(locked.value as Level, key.filter(isObject)) as Stored);

  return {
    get: (key) => unlock(lru.get(tokensOf(key)), key),
    peek: (key) => unlock(lru.peek(tokensOf(key)), key),
    set(key, entry) {
      const tokens = tokensOf(key);
      const objects = key.filter(isObject);
      const value = objects.length > 0 ? new WeakMap() : weaken(entry);
      if (value instanceof WeakMap) writePath(value, objects, weaken(entry));
      lru.set(tokens, { value, owner: undefined, key: tokens, args: undefined });
    },
    delete: (key, reason) => lru.delete(tokensOf(key), reason),
    clear: lru.clear,
    size: lru.size,
    isSilent: true,
    isWeak: true,
  };
}
