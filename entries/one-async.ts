export {
  memoizeOneAsync,
  memoizeOneAsync as default,
  type EqualityFn,
  type MemoizedAsyncFn,
  type MemoizeOneOptions,
} from '@memokit/presets';
