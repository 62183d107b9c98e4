import type { Call, EngineCache } from './seam';

/**
 * True for a promise of any realm. A thenable or a subclass with a `then` of its own is left out: calling
 * that `then` may start work, as it does on a lazy query.
 */
export const isNativePromise = (value: Partial<Promise<unknown>> | undefined): boolean =>
  typeof value === 'object' &&
  value?.[Symbol.toStringTag] === 'Promise' &&
  (value.then === Promise.prototype.then || /\[native /.test(value.then as never));

/**
 * Tells the cache how an entry's promise ends. Watching a promise marks it as handled, so callers get the
 * returned one, which settles after the cache has heard and is unhandled exactly if they leave it so.
 */
export function watch(cache: EngineCache, entry: Call, cacheRejections?: boolean): Promise<unknown> {
  const promise = entry.value as Promise<unknown>;
  entry.settle = () => {};
  const watched = promise.then(
    (value) => {
      entry.settle!([value]);
      return value;
    },
    (error: unknown) => {
      if (cacheRejections) entry.settle!([]);
      else if (cache.peek(entry.key)?.value === entry.value) cache.delete(entry.key, 'rejected');
      throw error;
    },
  );
  // Such as `cancel`. Symbols stay behind: async hooks keep a promise's identity under them.
  for (const name in promise) watched[name as 'then'] = promise[name as 'then'];
  return watched;
}
