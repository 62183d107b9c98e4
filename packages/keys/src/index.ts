export { shallowArgs } from './shallow-args';
export { classNameOf, isPlainArray, isPlainObject, tagOf } from './shapes';
export { stableKey } from './stable-key';
