export {
  batched,
  memoizeAsync,
  type AsyncControls,
  type AsyncMemoized,
  type AsyncOptions,
  type BatchOptions,
  type Stats,
} from '@memokit/async';
export {
  closureCache,
  externalCache,
  lastCallCache,
  lruCache,
  mapCache,
  s3FifoCache,
  ttlCache,
  weakCache,
  type LruOptions,
  type MapLike,
  type S3FifoOptions,
  type TtlOptions,
  type WeakOptions,
} from '@memokit/caches';
export {
  identicalArgs,
  sameArgs,
  type Cache,
  type CacheRecipe,
  type Controls,
  type Entry,
  type Memoized,
  type MemoizeOptions,
  type RemovalReason,
  type UncountedMemoized,
  type UncountedRecipe,
} from '@memokit/core';
export {
  memoize,
  memoizeByArgument,
  memoizeLru,
  memoizeOne,
  memoizeTtl,
  memoizeWeak,
  type EqualityFn,
  type MemoizedFn,
} from '@memokit/presets';
export { replay } from '@memokit/replay';
export { cacheOf, memoized, type MemoizedDecorator } from '@memokit/scopes';
