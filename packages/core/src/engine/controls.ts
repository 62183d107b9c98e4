import type { AnyFunction } from '../types';

/** Where a memoized function lists its controls, for each copy of this module to find. */
const CONTROLS = /* @__PURE__ */ Symbol.for('memokit.controls');

type Properties = Record<PropertyKey, unknown>;

/** Gives a wrapper the `name` and `length` of the function that it stands for. */
export function namedAs<T extends AnyFunction>(wrapper: T, fn: AnyFunction): T {
  // Two calls, because one `defineProperties` makes memoizing a function a tenth slower.
  Object.defineProperty(wrapper, 'name', { value: fn.name });
  return Object.defineProperty(wrapper, 'length', { value: fn.length });
}

/**
 * Gives a memoized function its controls, and the name, length and own enumerable properties of `fn`. If `fn` is
 * memoized too, the controls of `fn` are not copied: on the outer function they would act on the wrong cache.
 */
export function attachControls<T extends AnyFunction, C extends object>(
  wrapper: T,
  fn: AnyFunction,
  controls: C,
): T & C {
  const properties: Properties = { ...fn };
  for (const name of controlNamesOf(fn)) delete properties[name];
  properties[CONTROLS] = controls;
  return Object.assign(namedAs(wrapper, fn), properties, controls);
}

/** The properties that a function has because it is memoized. */
export function controlNamesOf(fn: AnyFunction): PropertyKey[] {
  const controls = (fn as AnyFunction & Properties)[CONTROLS] as Properties | undefined;
  return controls ? [...Object.keys(controls), CONTROLS] : [];
}
