export { requestCache, withRequestScope } from '@memokit/scopes';
