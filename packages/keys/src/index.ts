export { isFakeDate, isIndex } from './built-ins';
export { createStableKey, type StableKeyOptions } from './create-stable-key';
export { deepArgs } from './deep-args';
export { shallowArgs } from './shallow-args';
export { classNameOf, isPlainArray, isPlainObject, tagOf } from './shapes';
export { stableKey } from './stable-key';
