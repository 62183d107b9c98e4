import { isObject, type Args } from '@memokit/core';

/** Whether the last argument may stand in the signal's place. */
export const mayEndInSignal = (last: unknown): boolean => last === undefined || last instanceof AbortSignal;

/**
 * Takes the caller's signal off the end of `args`, and leaves the arguments that go before the function's own signal.
 * That one is the last of the function's `arity` parameters: an `undefined` in its place is no argument, and the
 * parameters before it are filled up.
 */
export function takeSignal(args: unknown[], arity: number, maxArgs: number | undefined): AbortSignal | undefined {
  const last = args.at(-1);
  const signal = last instanceof AbortSignal ? last : undefined;
  if (signal || (last === undefined && args.length === arity)) args.pop();
  else dropLoopArguments(args, arity, maxArgs);
  while (args.length < arity - 1) args.push(undefined);
  return signal;
}

/**
 * Drops what a loop such as `ids.map(f)` passes after the item, where that would take the signal's place. Other
 * arguments past `arity` stay: a default value or a rest parameter may hide the parameters that they are meant for.
 */
function dropLoopArguments(args: unknown[], arity: number, maxArgs: number | undefined): void {
  if (args.length === 3 && isItemOfCollection(args)) {
    // A function of `...args` may want them all.
    const wanted = maxArgs ?? (arity === 0 ? Infinity : 1);
    args.splice(Math.max(wanted, arity - 1));
  } else if (args.length === 2 && arity === 2 && Number.isInteger(args[1])) {
    // `Array.from(ids, f)` passes no collection, so only `maxArgs` can tell that the number is not wanted.
    if (maxArgs !== undefined && maxArgs < 2) args.pop();
  }
}

/** Whether these are the arguments that `map` and `forEach` give to a callback. */
function isItemOfCollection([item, key, collection]: Args): boolean {
  if (collection instanceof Map) return collection.has(key) && Object.is(collection.get(key), item);
  if (collection instanceof Set) return collection.has(key) && Object.is(key, item);
  const isIndexed = Number.isInteger(key) && isObject(collection) && (key as number) in collection;
  return isIndexed && Object.is((collection as Args)[key as number], item);
}
