export { memoize, memoizeLru, memoizeWeak, type LiteMemoized } from '@memokit/lite';
export { memoizeOne, type EqualityFn, type MemoizedFn } from '@memokit/presets';
