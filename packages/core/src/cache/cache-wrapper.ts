import type { Callable } from '../types';
import type { Args, RemovalReason } from './cache';
import type { HeldEntry } from './held-entry';
import { peekExpired, type HitRules, type OnStored, type OpenCache, type Traits } from './open-cache';

export type EntryTest = (entry: HeldEntry, slot?: number) => boolean;

/**
 * A cache that wraps an inner cache, and forwards every method that a subclass does not override. `put` is not
 * forwarded, because writes through `put` would bypass the subclass's `set`.
 */
export class CacheWrapper<Inner extends OpenCache = OpenCache> implements OpenCache {
  traits: Traits;
  readonly slots: Inner['slots'];
  readonly find: OpenCache['find'];
  readonly current: OpenCache['current'];

  constructor(protected readonly inner: Inner) {
    this.traits = inner.traits;
    this.slots = inner.slots;
    this.find = inner.find && this.scan;
    this.current = inner.current;
  }

  /** This is `find`, if the inner cache has one. */
  protected scan(test: EntryTest): HeldEntry | undefined {
    return this.inner.find!(test);
  }

  hitPath(rules: HitRules): Callable | undefined {
    return this.inner.hitPath?.(rules);
  }

  get(key: Args): HeldEntry | undefined {
    return this.inner.get(key);
  }

  peek(key: Args): HeldEntry | undefined {
    return this.inner.peek(key);
  }

  peekExpired(key: Args): HeldEntry | undefined {
    return peekExpired(this.inner, key);
  }

  set(key: Args, entry: HeldEntry, onStored?: OnStored): void {
    this.inner.set(key, entry, onStored);
  }

  delete(key: Args, reason?: RemovalReason): void {
    this.inner.delete(key, reason);
  }

  clear(): void {
    this.inner.clear();
  }

  size(): number {
    return this.inner.size();
  }
}
