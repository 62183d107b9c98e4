import { asyncAdvice, asyncRules, type AsyncOptions, type AsyncSettings, type ForeignOptions } from '@memokit/async';
import {
  checkEngineOptions,
  isObject,
  refuse,
  type Advice,
  type AnyFunction,
  type Callable,
  type MemoizeOptions,
} from '@memokit/core';
import { inheritDecorations } from './decorations';
import { asyncMember, plainGetter, syncMember, type Name } from './member-caches';
import { declareMember, type Member } from './members';

/** What `memoized()` returns. It decorates a method or a getter, also under `experimentalDecorators`. */
export interface MemoizedDecorator {
  <F extends AnyFunction>(member: F, context: { kind: 'method' | 'getter' }): F;
  <T>(holder: object, name: string | symbol, descriptor: TypedPropertyDescriptor<T>): TypedPropertyDescriptor<T>;
}

/** The options are checked before the member is known. */
const FOR_LIFETIME = 'maxAge if the member returns a promise, or else cache: ttlCache({ maxAge })';

const decoratorAdvice = (): Advice => ({ ...asyncAdvice(), lifetime: FOR_LIFETIME });

/**
 * Memoizes a method or a getter. Each instance gets its own cache, which is made on first use and garbage collected
 * with the instance. It takes the options of `memoize` or, if the method or getter returns a promise, the options of
 * `memoizeAsync`. By default, every result is kept.
 *
 * @example
 * class Users {@memoized() find(id: number) { return db.findUser(id); }}
 * const users = new Users();
 * await users.find(1); // runs
 * await users.find(1); // cached
 * await new Users().find(1); // runs: this is another instance
 */
export function memoized<F extends AnyFunction = AnyFunction>(
  options?: (Omit<MemoizeOptions<F>, 'context'> | Omit<AsyncOptions<F>, 'context'>) &
    ForeignOptions<`use ${typeof FOR_LIFETIME}`>,
): MemoizedDecorator;
export function memoized(options: AsyncSettings = {}, ...more: unknown[]): unknown {
  if (more.length > 0) refuse('memoized takes its parentheses, as in @memoized()', options);
  const settings = checkEngineOptions(options, asyncRules(), decoratorAdvice);
  if (options.context !== undefined) {
    refuse('context is not an option of @memoized(), which uses the instance', options.context);
  }

  function standard(fn: Callable, context: DecoratorContext): Callable {
    if (context.kind !== 'method' && context.kind !== 'getter') {
      refuse('@memoized() takes a method or a getter', context.kind);
    }
    const member = createMember(fn, context.name, context.kind === 'getter', settings);
    context.addInitializer(function (this: unknown) {
      declareMember((context.static ? this : Object.getPrototypeOf(this)) as object, context.name, member);
    });
    return member.wrapper;
  }

  function experimental(holder: object, name: Name, descriptor?: PropertyDescriptor): PropertyDescriptor {
    const part = descriptor?.get ? 'get' : 'value';
    const fn: unknown = descriptor?.[part];
    if (typeof fn !== 'function') refuse('@memoized() takes a method or a getter', name);
    const member = createMember(fn as Callable, name, part === 'get', settings);
    declareMember(holder, name, member);
    return { ...descriptor, [part]: member.wrapper };
  }

  return (target: object, about: DecoratorContext | Name, descriptor?: PropertyDescriptor) =>
    isObject(about) ? standard(target as Callable, about) : experimental(target, about, descriptor);
}

function createMember(fn: Callable, name: Name, isGetter: boolean, settings: AsyncSettings): Member {
  const given = Object.keys(settings);
  const asyncOption = Object.keys(asyncRules()).find((option) => given.includes(option));
  let member;
  if (asyncOption) member = asyncMember(fn, name, settings, asyncOption);
  else if (isGetter && given.length === 0) member = plainGetter(fn, name);
  else member = syncMember(fn, name, settings);
  inheritDecorations(member.wrapper, fn);
  return member;
}
