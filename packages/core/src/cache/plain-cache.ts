import type { Callable } from '../types';
import type { Args } from './cache';

export interface PlainEntry {
  readonly value: unknown;
  readonly owner: unknown;
}

/** All that the kernel asks of a cache. Two keys are equal when `sameArgs` says so. */
export interface PlainCache {
  /** The look-up: a function that returns the value for its arguments and `this`, and passes any other call to `miss`. */
  hitPath(miss: Callable): Callable;
  /** The entry under `key`, without counting a use. A hit path can spread its arguments here, and allocate no list. */
  peek(...key: Args): PlainEntry | undefined;
  /** Stores a value, in place of any other under `key`. */
  put(key: Args, value: unknown, owner: unknown): void;
  /** Drops the entry under `key`, and tells whether there was one. */
  delete(key: Args): boolean;
  clear(): void;
  /** What an entry holds as its owner: the `this` itself or, in a weak cache, a stand-in for it. */
  ownerFor(self: unknown): unknown;
}
