import { isObject, same, unlessRevoked, type Args } from '@memokit/core';
import { isPlainArray, isPlainData } from './shapes';

function shallowEqual(a: unknown, b: unknown): boolean {
  if (same(a, b)) return true;
  if (!isObject(a) || !isObject(b)) return false;
  // The properties of a Date, a Map or an instance say too little about it.
  if (isPlainArray(a) ? !isPlainArray(b) : !isPlainData(a) || !isPlainData(b)) return false;
  const names = Reflect.ownKeys(a);
  return (
    names.length === Reflect.ownKeys(b).length &&
    names.every((name) => Object.hasOwn(b, name) && Object.is(Reflect.get(a, name), Reflect.get(b, name)))
  );
}

/**
 * For the `equals` option: compares plain objects and arrays one level deep, as `React.memo` compares props. An
 * argument that can no longer be read, such as a finished Immer draft, counts as different.
 *
 * @example
 * const area = memoizeOne((box: { w: number; h: number }) => box.w * box.h, shallowArgs);
 * area({ w: 2, h: 3 }); // runs
 * area({ w: 2, h: 3 }); // cached
 */
export function shallowArgs(newArgs: Args, storedArgs: Args): boolean {
  return (
    newArgs.length === storedArgs.length && newArgs.every((arg, i) => unlessRevoked(shallowEqual, arg, storedArgs[i]))
  );
}
