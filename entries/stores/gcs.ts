export { gcsStore, type GcsOptions } from '@memokit/stores';
