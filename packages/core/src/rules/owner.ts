// The rule for `this`: a result is served only to the `this` that computed it, its owner.
import type { HeldEntry } from '../cache/held-entry';
import type { OpenCache } from '../cache/open-cache';

/** The owner of an entry that is valid for any `this`. */
export const ANYONE = /* @__PURE__ */ Symbol.for('memokit.anyone');

export const serves = (owner: unknown, asker: unknown): boolean => owner === asker || owner === ANYONE;

/** The memoized function, which has the controls (`has`, `peek` and so on) as its methods. */
export interface Holder {
  readonly has?: unknown;
  readonly peek?: unknown;
}

/**
 * Whether `has` or `peek`, called with `self` as its `this`, sees an entry although `self` would not be served it.
 *
 * - `f.has(1)` names nobody, and sees anyone's entry. So does a plain `has(1)`, whose `this` is the global object
 *   outside strict mode.
 * - `api.hasUser(1)`, where `api` is `{ hasUser: f.has }`, sees what a plain `f(1)` has stored.
 * - `f.has.call(service, 1)` asks as `service`, and sees nothing more.
 */
export function seesAnyway(self: unknown, owner: unknown, holder: Holder): boolean {
  return (
    self == null ||
    self === holder ||
    self === globalThis ||
    (owner === undefined &&
      // By descriptors, so that no getter of `self` runs.
      Object.values(Object.getOwnPropertyDescriptors(self)).some(
        (own) => own.value && (own.value === holder.has || own.value === holder.peek),
      ))
  );
}

/** The `this` that computed an entry of `cache`, if the entry has an owner and the owner is still alive. */
export function selfOf({ owner }: HeldEntry, cache: OpenCache): unknown {
  if (owner === ANYONE) return undefined;
  return cache.traits.isWeak && owner instanceof WeakRef ? owner.deref() : owner;
}
