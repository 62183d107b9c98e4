import type { AnyFunction } from './types';

/** Gives a wrapper the `name` and `length` of the function that it stands for. */
export const namedAs = <T extends AnyFunction>(wrapper: T, fn: AnyFunction): T =>
  Object.defineProperties(wrapper, { name: { value: fn.name }, length: { value: fn.length } });
