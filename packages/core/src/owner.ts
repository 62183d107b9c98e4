// The rule for `this`: a result is served only to the `this` that computed it, its owner.
import type { Entry } from './cache';
import type { OpenCache } from './open-cache';

/** The owner of an entry that is valid for any `this`. */
export const ANYONE = /* @__PURE__ */ Symbol.for('memokit.anyone');

export const serves = (owner: unknown, asker: unknown): boolean => owner === asker || owner === ANYONE;

/** The `this` that computed an entry of `cache`, where it has one that is still alive. */
export function selfOf({ owner }: Entry, cache: OpenCache): unknown {
  if (owner === ANYONE) return undefined;
  return cache.traits.isWeak && owner instanceof WeakRef ? owner.deref() : owner;
}
