import {
  isObject,
  same,
  scans,
  type Args,
  type CacheRecipe,
  type EngineCache,
  type Host,
  type RemovalReason,
} from '@memokit/core';
import { addNode, getNode, removeNode, type ArgumentTrie, type Level } from './argument-trie';
import { emptyNode, nodeOf, type Node } from './node';
import { plainRecipe } from './plain-recipe';
import { createRecencyCache } from './recency-cache';

/** Keeps every entry until it is deleted. */
export function mapCache(): CacheRecipe;
export function mapCache(options?: unknown): CacheRecipe {
  // Only a scan needs the entries in order, and keeping that order costs time on each hit.
  return plainRecipe('mapCache', options, (host) =>
    scans(host) ? createRecencyCache({}, host) : createMapCache(host),
  );
}

function createMapCache(host?: Host): EngineCache {
  const onePrimitive = new Map<unknown, Node>();
  let oneObject: WeakMap<object, Node>;
  const byPrimitive: ArgumentTrie = [];
  // Its roots are WeakMaps, which find an object in half the time. What they drop, no call could ask for.
  const byObject: ArgumentTrie = [];
  let size = 0;

  function clear(): void {
    byPrimitive.length = byObject.length = size = 0;
    (byPrimitive[1] = onePrimitive).clear();
    byObject[1] = (oneObject = new WeakMap()) as unknown as Level;
  }
  clear();

  const trieFor = (key: Args) => (isObject(key[0]) ? byObject : byPrimitive);
  const get = (key: Args) => getNode(trieFor(key), key);

  function remove(key: Args, reason: RemovalReason): void {
    const node = get(key);
    if (!node) return;
    removeNode(trieFor(key), key);
    size--;
    host?.onRemove?.(node, reason);
  }

  return {
    get,
    peek: get,
    set(key, entry) {
      remove(key, 'replaced');
      if (isObject(key[0])) byObject[key.length] ??= new WeakMap() as Level;
      addNode(trieFor(key), key, nodeOf(entry, emptyNode()));
      size++;
    },
    delete: remove,
    clear,
    size: () => size,
    hitPath: (miss, serves) =>
      function (...args) {
        const { length } = args;
        const first = args[0];
        // The walk of `getNode`, repeated here because handing `args` on would allocate the array.
        if (length === 1) {
          const node = isObject(first) ? oneObject.get(first) : onePrimitive.get(first);
          return node !== undefined && (node.owner === this || serves(node.owner, this))
            ? node.value
            : miss.apply(this, args);
        }
        let slot = isObject(first) ? byObject[length]?.get(first) : byPrimitive[length]?.get(first);
        let depth = 1;
        if (length > 1) {
          while (slot instanceof Map) slot = slot.get(args[depth++]);
          while (slot && depth < length && same(args[depth], (slot.key as Args)[depth])) depth++;
        }
        const node = slot as Node | undefined;
        if (node === undefined || depth < length || (node.owner !== this && !serves(node.owner, this)))
          return miss.apply(this, args);
        return node.value;
      },
  };
}
