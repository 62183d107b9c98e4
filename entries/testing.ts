export { clearAll } from '@memokit/testing';
