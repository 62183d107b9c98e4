export { postgresStore, type PostgresOptions } from '@memokit/stores';
