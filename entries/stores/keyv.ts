export { keyvStore } from '@memokit/stores';
