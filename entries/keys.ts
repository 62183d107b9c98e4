export { shallowArgs, stableKey } from '@memokit/keys';
