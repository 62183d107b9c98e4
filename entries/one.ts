export { sameArgs as areInputsEqual } from '@memokit/core';
export { memoizeOne, memoizeOne as default, type EqualityFn, type MemoizedFn } from '@memokit/presets';
