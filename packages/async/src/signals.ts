import { isObject, type AnyFunction, type Args } from '@memokit/core';

/** Also accepts a signal from another realm, such as Node's own signals under jsdom. */
const isSignal = (value: unknown): value is AbortSignal =>
  value instanceof AbortSignal ||
  (isObject(value) && (value as { [Symbol.toStringTag]?: unknown })[Symbol.toStringTag] === 'AbortSignal');

/** Whether the last argument may stand in the signal's place. */
export const mayEndInSignal = (last: unknown): boolean => last == null || isSignal(last);

/** Gives the caller's signal, and leaves in `args` the arguments that go before the function's own signal. */
export type TakeSignal = (args: unknown[]) => AbortSignal | undefined;

/**
 * The function gets its own signal in the last parameter that `fn.length` counts. An `undefined` or `null` that a
 * caller passes in that position means "no signal". Missing arguments before that position are filled with `undefined`.
 */
export function signalTakerFor(fn: AnyFunction, maxArgs: number | undefined): TakeSignal {
  const arity = fn.length;
  // `ids.map(f)` passes three arguments. This is how many of them to keep, unless `fn` declares more parameters.
  const wanted = maxArgs ?? (mayHideParameters(fn) ? Infinity : 1);
  return (args) => {
    const last = args.at(-1);
    const signal = isSignal(last) ? last : undefined;
    const isLeftOut = args.length === arity && (last === undefined || (last === null && arity > 1));
    if (signal || isLeftOut) args.pop();
    else if (args.length === 3 && isItemOfCollection(args)) args.splice(Math.max(wanted, arity - 1));
    // `Array.from(ids, f)` passes no collection, so only `maxArgs` can tell that the number is not wanted.
    else if (args.length === 2 && arity === 2 && maxArgs! < 2 && Number.isInteger(last)) args.pop();
    while (args.length < arity - 1) args.push(undefined);
    return signal;
  };
}

/**
 * A default value or a rest parameter hides parameters from `fn.length`. A compiler turns both into `arguments`, and
 * a bound function or one on Hermes shows no source.
 */
const mayHideParameters = (fn: AnyFunction) =>
  fn.length === 0 || /^[^)]*(=|\.\.\.)|\barguments\b|\[(native |byte)code\]/.test(Function.prototype.toString.call(fn));

/** Whether these are the arguments that `map` and `forEach` give to a callback. */
function isItemOfCollection([item, key, collection]: Args): boolean {
  if (collection instanceof Map) return collection.has(key) && Object.is(collection.get(key), item);
  if (collection instanceof Set) return collection.has(key) && Object.is(key, item);
  const isIndexed = Number.isInteger(key) && isObject(collection) && (key as number) in collection;
  return isIndexed && Object.is((collection as Args)[key as number], item);
}
