export { shallowArgs } from './shallow-args';
export { classNameOf, isPlainArray, isPlainObject } from './shapes';
export { stableKey } from './stable-key';
