import type { AsyncControls } from '@memokit/async';
import { isObject, refuse, type AnyFunction, type Controls } from '@memokit/core';

/** Gives an instance's memoized function for one member, making it if need be. */
export type Member = (instance: object) => unknown;

/** The decorated members by name, under the prototype or class that has them. It holds no entry. */
let holders: WeakMap<object, Map<PropertyKey, Member>> | undefined;

export function declareMember(holder: object, name: PropertyKey, member: Member): void {
  holders ??= new WeakMap();
  holders.set(holder, (holders.get(holder) ?? new Map<PropertyKey, Member>()).set(name, member));
}

type AsFunction<M> = M extends AnyFunction ? M : () => M;

/** The further controls are there only if the member was given an option of `memoizeAsync`. */
type MemberControls<F extends AnyFunction> = Controls<F> &
  (ReturnType<F> extends Promise<unknown> ? Partial<Omit<AsyncControls<F>, keyof Controls<F>>> : unknown);

/** The controls of one instance's cache for a `@memoized()` member. A private one is named as `'#name'`. */
export function cacheOf<T extends object, Name extends keyof T>(
  instance: T,
  name: Name,
): MemberControls<AsFunction<T[Name]>>;
export function cacheOf(instance: object, name: string | symbol): MemberControls<AnyFunction>;
export function cacheOf(instance: object, name: PropertyKey): unknown {
  if (!isObject(instance)) refuse('cacheOf takes an instance or a class', instance);
  for (let holder: object | null = instance; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const member = holders?.get(holder)?.get(name);
    if (member) return member(instance);
  }
  refuse('cacheOf takes the name of a @memoized() member', name);
}
