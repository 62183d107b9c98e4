// What `inspect` is told about a cache. Nothing else reads it, and no cache needs it to work.
import type { Args } from './cache';

/** The call that made a built-in recipe, so that advice can repeat it with other bounds. */
export interface Description {
  readonly name: string;
  /** If the recipe wraps another recipe, the inner recipe is in `options.cache`. */
  readonly options?: object;
}

/** Callbacks for the events that cannot be observed from outside a cache. */
export interface Monitor {
  /** The entry under `key` is about to be removed for its age. */
  onExpire(key: Args): void;
  /** A cache with a `maxWeight` calls this once, with the function that gives what its entries weigh now. */
  watchWeight(totalWeight: () => number): void;
}
