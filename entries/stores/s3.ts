export { s3Store, type S3Options } from '@memokit/stores';
