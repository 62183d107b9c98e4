import {
  aFunction,
  check,
  defineRecipe,
  entryIn,
  isContainer,
  refuse,
  refuseUncalled,
  type Args,
  type CacheRecipe,
} from '@memokit/core';
import { createIdentities } from './maps/identities';
import { isLongString } from './maps/long-string-map';

/** A container with string keys, such as a `Map`, lru-cache or quick-lru. Its values are `Entry` objects. */
export interface MapLike {
  get(key: string): unknown;
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- a container of any value type must fit
  set(key: string, entry: any): unknown;
  delete(key: string): unknown;
  clear(): unknown;
  /** Used, where it exists, by `has` and `peek`, which must not count as a use. */
  peek?(key: string): unknown;
  /** Needed for `size()`. */
  readonly size?: number;
}

let cachesMade = 0;

/** Turns argument lists into strings that are equal exactly when the lists are. */
function createEncoder(): (key: Args) => string {
  // Keeps functions apart that are given one container, even by two copies of this package.
  const prefix = `${Math.random().toString(36).slice(2, 8)}.${cachesMade++}`;
  let identities = 0;
  const idOf = createIdentities(() => identities++);

  function encode(part: unknown): string {
    switch (typeof part) {
      case 'string':
        return JSON.stringify(part);
      case 'bigint':
        return `${part}n`;
      case 'symbol': {
        // A registered symbol is never collected, so it cannot be a weak key; any other can.
        const name = Symbol.keyFor(part);
        return name === undefined ? `#${idOf(part as unknown as object)}` : `@${JSON.stringify(name)}`;
      }
      case 'object':
      case 'function':
        return part ? `#${idOf(part)}` : 'null';
      default:
        return String(part);
    }
  }

  return (key) => {
    const text = `${prefix}(${key.map(encode).join()})`;
    return isLongString(text) ? spreadByLength(text) : text;
  };
}

/** A `Map` tells long strings apart by length alone, so each gets as many spaces as a hash of its text says. */
function spreadByLength(text: string): string {
  let hash = 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x9e3779b1);
  return text + ' '.repeat(hash >>> 20);
}

/**
 * A cache that keeps its entries in your own container, such as an lru-cache. The container decides what to evict.
 *
 * @example
 * const square = memoize((n: number) => n * n, { cache: externalCache(() => new Map()) });
 * square(2); // runs
 * square(2); // cached
 */
export function externalCache(create: () => MapLike): CacheRecipe {
  if (create === undefined) refuseUncalled('externalCache', '() => container');
  check('externalCache', create, aFunction);
  return defineRecipe(() => {
    const map = create();
    if (!isContainer(map)) {
      refuse('externalCache takes a function that returns an object with get, set, delete and clear', map);
    }
    const encode = createEncoder();
    return {
      get: (key) => entryIn(map.get(encode(key))),
      peek: (key) => entryIn(map.peek ? map.peek(encode(key)) : map.get(encode(key))),
      set: (key, entry) => void map.set(encode(key), entry),
      delete: (key) => void map.delete(encode(key)),
      clear: () => void map.clear(),
      size: () => map.size ?? refuse('size() takes a container with a size property', map.size),
      traits: {},
    };
  });
}
