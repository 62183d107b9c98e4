import {
  aCount,
  checkOptions,
  defineRecipe,
  isObject,
  refuse,
  same,
  type Args,
  type CacheRecipe,
  type Callable,
  type HeldEntry,
  type HitRules,
  type OpenCache,
  type Rules,
  type Traits,
  type UncountedRecipe,
  type Usage,
} from '@memokit/core';
import type { TrieKind } from './maps/argument-trie';
import { createIdentities, createTokenizer } from './maps/identities';
import { KeyMap } from './maps/key-map';
import { findWeakly, pathOf, PRIMITIVES, putEntry, type Leaf, type WeakTrie } from './maps/weak-trie';
import { LruPolicy } from './table/policy';
import { Table } from './table/table';

/** The options of `weakCache`. */
export interface WeakOptions {
  /** The most entries to keep, which bounds what piles up under a long-lived object. Default: no limit. */
  max?: number;
}

/** Lets one signature infer whether `max` is given. With overloads, the compiler reports a wrong option once for each. */
type WeakOptionsWith<Max> = WeakOptions & ({ max: Max } | { max?: unknown });

/** Checks the options of `weakCache`, beside those in `rules`. */
export const checkWeak = (options: WeakOptions, rules?: Rules): WeakOptions =>
  checkOptions(options, Object.assign({ max: aCount }, rules));

/** A bound of `Infinity` would only keep count of what was collected, for ever. */
const isBound = (max: number | undefined): max is number => max !== undefined && max < Infinity;

export function openWeak({ max }: WeakOptions, { equals }: Usage): OpenCache {
  if (equals) refuse('equals takes a cache that may hold arguments, which weakCache does not', equals);
  return isBound(max) ? openBounded(max) : new WeakCache();
}

/**
 * A cache that keeps an entry until one of its object arguments is garbage collected. The cache keeps no argument and
 * no `this` alive.
 *
 * @example
 * const sorted = memoize((names: string[]) => [...names].sort(), { cache: weakCache() });
 * const names = ['b', 'a'];
 * sorted(names); // runs
 * sorted(names); // cached
 */
export function weakCache<Max extends number | undefined = undefined>(
  options?: WeakOptionsWith<Max>,
): [Max] extends [number] ? CacheRecipe : UncountedRecipe;
export function weakCache(options: WeakOptions = {}): CacheRecipe {
  const { max } = checkWeak(options);
  return defineRecipe(
    (usage) => openWeak({ max }, usage),
    { name: 'weakCache', options: { max } },
    { uncounted: !isBound(max) },
  );
}

/** An entry's owner is a `WeakRef` to its `this`, and the same one each time. */
function weakTraits(max?: number): Traits & Required<Pick<Traits, 'ownerFor'>> {
  const refOf = createIdentities((self) => new WeakRef(self));
  return {
    isWeak: true,
    isUncounted: !max,
    ownerFor: (self) => (isObject(self) ? refOf(self) : self),
  };
}

const ON_KEY_MAPS: TrieKind<Leaf> = { Level: KeyMap, argAt: (leaf, position) => leaf.path[position] };

class WeakCache implements OpenCache {
  readonly traits = weakTraits();
  /** By the length of a path. */
  readonly #tries: WeakTrie[] = [];

  hitPath({ miss, serves }: HitRules): Callable {
    const tries = this.#tries;
    const { ownerFor } = this.traits;
    const reordered = (...key: Args) => (pathOf(key) === key ? undefined : this.get(key));
    return function (...args) {
      // `findWeakly`, spelled out: handing `args` on makes a hit a third slower.
      const { length } = args;
      let trie = tries[length];
      let depth = 0;
      while (depth < length && trie instanceof WeakMap) {
        trie = trie.get(isObject(args[depth]) ? (args[depth++] as object) : PRIMITIVES);
      }
      if (depth < length) {
        while (trie instanceof KeyMap) trie = trie.get(args[depth++]);
        while (trie !== undefined && depth < length && same(args[depth], (trie as Leaf).path[depth])) depth++;
      }
      const entry = (depth === length ? (trie as HeldEntry | undefined) : undefined) ?? reordered(...args);
      const isServed = entry !== undefined && (entry.owner === this || serves(entry.owner, ownerFor(this)));
      return isServed ? entry.value : miss.apply(this, args);
    };
  }

  get(key: Args): HeldEntry | undefined {
    const path = pathOf(key);
    return findWeakly(this.#tries[path.length], ON_KEY_MAPS, path);
  }

  peek(key: Args): HeldEntry | undefined {
    return this.get(key);
  }

  set(key: Args, entry: HeldEntry | undefined): void {
    const path = pathOf(key);
    this.#tries[path.length] = putEntry(this.#tries[path.length], ON_KEY_MAPS, path, entry);
  }

  delete(key: Args): void {
    if (this.get(key)) this.set(key, undefined);
  }

  clear(): void {
    this.#tries.length = 0;
  }

  size(): never {
    refuse('size() takes a weakCache with a max', undefined);
  }
}

/** An entry inside one `WeakMap` for each object of its key. */
type Locked = HeldEntry | WeakMap<object, Locked>;

const lock = (entry: HeldEntry, key: Args) =>
  key.filter(isObject).reduceRight<Locked>((inner, object) => new WeakMap().set(object, inner), entry);

const unlock = (locked: unknown, key: Args) =>
  key
    .filter(isObject)
    .reduce((outer, object) => (outer as WeakMap<object, Locked> | undefined)?.get(object), locked) as
    HeldEntry | undefined;

/**
 * An LRU whose keys have tokens in place of objects. It reaches an entry only through the entry's own objects, since
 * a value that refers to its argument would otherwise keep that alive.
 */
function openBounded(max: number): OpenCache {
  const lru = new Table({ max, policy: new LruPolicy() }, { readsFieldsOnly: true });
  const tokensOf = createTokenizer();
  return {
    get: (key) => unlock(lru.get(tokensOf(key))?.value, key),
    peek: (key) => unlock(lru.peek(tokensOf(key))?.value, key),
    set: (key, entry) => lru.set(tokensOf(key), { value: lock(entry, key) }),
    delete: (key) => lru.delete(tokensOf(key)),
    clear: () => lru.clear(),
    size: () => lru.size(),
    traits: weakTraits(max),
  };
}
