import type { AsyncControls } from '@memokit/async';
import { isObject, refuse, shared, type AnyFunction, type Callable, type Controls } from '@memokit/core';

/** Controls, whichever of them a member has. */
export type AnyControls = { clear(): void } & { [Name in keyof AsyncControls<Callable>]?: AnyFunction };

/** A decorated method or getter. */
export interface Member {
  /** What the class gets in its place. */
  readonly wrapper: Callable;
  controlsFor(instance: object): AnyControls;
}

/** The decorated members by name, under the prototype or class that has them. It holds no entry. */
let registry: WeakMap<object, Map<PropertyKey, Member[]>> | undefined;

const holders = () => (registry ??= shared('members.1', () => new WeakMap<object, Map<PropertyKey, Member[]>>()));

/** Notes a member. It overrides those of its name that were declared on this holder before. */
export function declareMember(holder: object, name: PropertyKey, member: Member): void {
  let byName = holders().get(holder);
  if (!byName) holders().set(holder, (byName = new Map()));
  const members = byName.get(name) ?? [];
  if (!members.includes(member)) byName.set(name, [member, ...members]);
}

/** An instance's decorated members of one name: the one that it uses, and then those that this overrides. */
function membersOf(instance: object, name: PropertyKey): Member[] {
  const members = new Set<Member>();
  for (let holder: object | null = instance; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    for (const member of holders().get(holder)?.get(name) ?? []) members.add(member);
  }
  return Array.from(members);
}

const INVALIDATING = ['clear', 'delete', 'refresh', 'invalidateTag', 'deleteWhere'] as const;

/**
 * An override may have called `super` with any arguments, and would be computed again from those old values.
 * So whatever invalidates a result of its own first clears the members that it overrides.
 */
function clearingFirst(controls: AnyControls, overridden: AnyControls[]): AnyControls {
  const wrapped: Record<string, unknown> = {};
  for (const name of INVALIDATING) {
    const control = controls[name] as Callable | undefined;
    if (!control) continue;
    wrapped[name] = (...args: unknown[]) => {
      for (const { clear } of overridden) clear();
      return control(...args);
    };
  }
  return { ...controls, ...wrapped };
}

type AsFunction<M> = M extends AnyFunction ? M : () => M;

/** The further controls are there only if the member was given an option of `memoizeAsync`. */
type MemberControls<F extends AnyFunction> = Controls<F> &
  (ReturnType<F> extends Promise<unknown> ? Partial<Omit<AsyncControls<F>, keyof Controls<F>>> : unknown);

/**
 * Returns `clear`, `delete` and the other cache methods for one instance's `@memoized()` method or getter. Name a
 * private method or getter as `'#name'`.
 *
 * @example
 * class Users {@memoized() find(id: number) { return db.findUser(id); }}
 * const users = new Users();
 * await users.find(1); // runs
 * cacheOf(users, 'find').delete(1);
 * await users.find(1); // runs again
 */
export function cacheOf<T extends object, Name extends keyof T>(
  // Picked, so that inside a class `T` is its members and not `this`, whose members TypeScript leaves open.
  instance: Pick<T, Name>,
  name: Name,
): MemberControls<AsFunction<T[Name]>>;
export function cacheOf(instance: object, name: string | symbol): MemberControls<AnyFunction>;
export function cacheOf(instance: object, name: PropertyKey): unknown {
  if (!isObject(instance)) refuse('cacheOf takes an instance or a class', instance);
  const [controls, ...overridden] = membersOf(instance, name).map((member) => member.controlsFor(instance));
  if (!controls) refuse('cacheOf takes the name of a @memoized() member', name);
  return overridden.length > 0 ? clearingFirst(controls, overridden) : controls;
}
