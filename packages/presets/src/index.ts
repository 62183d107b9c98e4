export { memoize } from './memoize';
export { memoizeByArgument } from './memoize-by-argument';
export { memoizeLru } from './memoize-lru';
export { memoizeOne, type EqualityFn, type MemoizedFn } from './memoize-one';
export { memoizeTtl } from './memoize-ttl';
export { memoizeWeak } from './memoize-weak';
export { memoizeOneAsync, type MemoizedAsyncFn, type MemoizeOneOptions } from './memoize-one-async';
