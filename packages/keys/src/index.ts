export { shallowArgs } from './shallow-args';
export { stableKey } from './stable-key';
