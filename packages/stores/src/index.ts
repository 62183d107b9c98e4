export { keyvStore, type KeyvClient } from './keyv-store';
export { postgresStore, type PostgresOptions, type PostgresPool } from './postgres-store';
export { redisStore, type RedisClient, type RedisOptions } from './redis-store';
