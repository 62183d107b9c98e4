export { redisStore, type RedisOptions } from '@memokit/stores';
