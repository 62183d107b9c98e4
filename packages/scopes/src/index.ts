export { cacheOf } from './members';
export { memoized, type MemoizedDecorator } from './memoized';
export { requestCache, withRequestScope } from './request';
