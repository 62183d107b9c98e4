import type { Args } from '../cache/cache';

export const same = (a: unknown, b: unknown): boolean => a === b || (a !== a && b !== b);

/** The default `equals`: both lists have the same length, and each pair of arguments is `===` or both `NaN`. */
export function sameArgs(newArgs: Args, storedArgs: Args): boolean {
  if (newArgs.length !== storedArgs.length) return false;
  for (let i = 0; i < newArgs.length; i++) {
    if (!same(newArgs[i], storedArgs[i])) return false;
  }
  return true;
}

/** For the `equals` option: compares each pair of arguments with `Object.is`, so `0` and `-0` are different. */
export function identicalArgs(newArgs: Args, storedArgs: Args): boolean {
  return newArgs.length === storedArgs.length && newArgs.every((arg, i) => Object.is(arg, storedArgs[i]));
}

export const isObject = (value: unknown): value is object =>
  typeof value === 'object' ? value !== null : typeof value === 'function';
