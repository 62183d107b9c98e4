import { asyncRules, memoizeAsync, type AsyncOptions } from '@memokit/async';
import {
  checkEngineOptions,
  hasMethods,
  isObject,
  namedAs,
  refuse,
  type AnyFunction,
  type Callable,
  type MemoizeOptions,
} from '@memokit/core';
import { memoize } from '@memokit/presets';
import { declareMember } from './members';

/** Fits a method or a getter, as a standard decorator and under `experimentalDecorators`. */
export interface MemoizedDecorator {
  <F extends AnyFunction>(member: F, context: { kind: 'method' | 'getter' }): F;
  <T>(holder: object, name: string | symbol, descriptor: TypedPropertyDescriptor<T>): TypedPropertyDescriptor<T>;
}

type Options = Record<string, unknown>;

/**
 * Gives a method or getter one cache per instance, made on first use and collected with the instance.
 * It takes the options of `memoize` or, on a member that returns a promise, those of `memoizeAsync`.
 */
export function memoized<F extends AnyFunction = AnyFunction>(
  options?: Omit<MemoizeOptions<F>, 'context'> | Omit<AsyncOptions<F>, 'context'>,
): MemoizedDecorator;
export function memoized(given: Options = {}, ...more: unknown[]): unknown {
  if (more.length > 0) refuse('memoized takes its parentheses, as in @memoized()', given);
  checkEngineOptions(given, asyncRules());
  if (given.context !== undefined)
    refuse('context is not an option of @memoized(), which uses the instance', given.context);
  const options = { ...given };

  function standard(fn: Callable, context: DecoratorContext): Callable {
    if (context.kind !== 'method' && context.kind !== 'getter')
      refuse('@memoized() takes a method or a getter', context.kind);
    const [wrapper, member] = perInstance(fn, context.name, options);
    context.addInitializer(function (this: unknown) {
      declareMember((context.static ? this : Object.getPrototypeOf(this)) as object, context.name, member);
    });
    return wrapper;
  }

  function experimental(holder: object, name: string | symbol, descriptor?: PropertyDescriptor): PropertyDescriptor {
    const slot = descriptor?.get ? 'get' : 'value';
    const fn = descriptor?.[slot] as unknown;
    if (typeof fn !== 'function') refuse('@memoized() takes a method or a getter', name);
    const [wrapper, member] = perInstance(fn as Callable, name, options);
    declareMember(holder, name, member);
    return { ...descriptor, [slot]: wrapper };
  }

  return (target: never, about: never, descriptor?: PropertyDescriptor) =>
    isObject(about) ? standard(target, about) : experimental(target, about, descriptor);
}

function perInstance(fn: Callable, name: string | symbol, options: Options) {
  const asyncOption = Object.keys(asyncRules()).find((option) => options[option] !== undefined);
  const instances = new WeakMap<object, Callable>();
  let misuse: [result: unknown] | undefined;

  /** `memoizeAsync` would quietly turn a synchronous member's results into promises. */
  function promising(this: unknown, ...args: unknown[]): unknown {
    const result = fn.apply(this, args);
    if (!hasMethods(result, 'then')) misuse = [result];
    return result;
  }

  function member(instance: unknown): Callable {
    let own = instances.get(instance as object);
    if (own) return own;
    if (!isObject(instance)) refuse(`The @memoized() member ${String(name)} takes an instance as its this`, instance);
    const given = Object.entries({ ...options, context: instance }).filter(([, value]) => value !== undefined);
    own = asyncOption ? memoizeAsync(promising, Object.fromEntries(given)) : memoize(fn, Object.fromEntries(given));
    instances.set(instance, own);
    return own;
  }

  function wrapper(this: unknown, ...args: unknown[]): unknown {
    const result = member(this)(...args);
    if (misuse)
      refuse(
        `${asyncOption} takes a member that returns a promise; for ${String(name)}, use cache: ttlCache({ maxAge })`,
        misuse[0],
      );
    return result;
  }

  return [namedAs(wrapper, fn), member] as const;
}
