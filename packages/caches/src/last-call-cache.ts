import {
  same,
  sameArgs,
  type Args,
  type CacheRecipe,
  type Call,
  type Callable,
  type Serves,
  type Stored,
} from '@memokit/core';
import { plainRecipe } from './plain-recipe';

/**
 * Holds one entry. This is all of the cache that `memoizeOne` needs, and all that it pays bytes for. Unless
 * `keepsEntry`, a short key is only copied into variables: a hit is then a tenth faster, and a miss a fifth.
 */
export function lastCallSlot(keepsEntry: unknown) {
  // eslint-disable-next-line no-var -- unlike `let`, `var` needs no check on each read from a closure
  var kept: Call | undefined,
    count = -1,
    owner: unknown,
    value: unknown,
    first: unknown,
    second: unknown,
    third: unknown;

  function put(entry?: Call): unknown {
    const key = entry?.key ?? [];
    count = entry ? key.length : -1;
    kept = keepsEntry || count > 3 ? entry : undefined;
    owner = entry?.owner;
    first = key[0];
    second = key[1];
    third = key[2];
    return (value = entry?.value);
  }

  const current = () => kept ?? (count < 0 ? undefined : { value, owner, key: [first, second, third].slice(0, count) });

  const hitPath = (miss: Callable, serves: Serves): Callable =>
    function memoized(...args) {
      const { length } = args;
      if (
        length === count &&
        (length < 1 ||
          (same(args[0], first) && (length < 2 || (same(args[1], second) && (length < 3 || same(args[2], third))))))
      ) {
        if (length > 3) {
          for (let i = 3; i < length; i++) if (!same(args[i], kept!.key[i])) return miss.apply(this, args);
        }
        if (this === owner || serves(owner, this)) return value;
      }
      return miss.apply(this, args);
    };

  return [put, current, hitPath] as const;
}

/** Keeps the latest call. */
export function lastCallCache(): CacheRecipe;
export function lastCallCache(options?: unknown): CacheRecipe {
  return plainRecipe('lastCallCache', options, (host) => {
    const [put, current, hitPath] = lastCallSlot(host?.equals ?? host?.key);
    const onRemove = host?.onRemove;

    function find(test: (entry: Stored & { key: Args }) => unknown): Stored | undefined {
      const entry = current();
      return entry && test(entry) ? entry : undefined;
    }

    const get = (key: Args) => find((entry) => sameArgs(key, entry.key));

    return {
      get,
      peek: get,
      find,
      hitPath,
      set(key, entry) {
        const previous = onRemove && current();
        put(entry);
        if (previous) onRemove(previous, sameArgs(key, previous.key) ? 'replaced' : 'evicted');
      },
      delete(key, reason) {
        const entry = get(key);
        if (!entry) return;
        put();
        onRemove?.(entry, reason);
      },
      clear: () => void put(),
      size: () => (current() ? 1 : 0),
    };
  });
}
