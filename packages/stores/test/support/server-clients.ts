import { readFileSync } from 'node:fs';
import { ROOT } from '../../../../test/support/processes';

/** Every major version that docs/stores/redis.md names. ioredis 5.4 is from before its automatic pipelines were mended. */
export const REDIS_CLIENTS = [
  ['node-redis 5', { kind: 'node-redis', library: 'redis-5' }],
  ['node-redis 6', { kind: 'node-redis' }],
  ['ioredis 4', { kind: 'ioredis', library: 'ioredis-4' }],
  ['ioredis 5, pipelining', { kind: 'ioredis', library: 'ioredis-5', settings: { enableAutoPipelining: true } }],
  ['ioredis 6', { kind: 'ioredis' }],
];

/** What the first group of a pattern matches in a page of the docs. */
export const sampleOf = (page, pattern) => pattern.exec(readFileSync(`${ROOT}/docs/${page}`, 'utf8'))[1];

/** The words of the documented command that makes the Redis user `memokit`, whose password is `secret`. */
export const documentedAcl = () =>
  sampleOf('stores/redis.md', /redis-cli (ACL SETUSER.*?)\n```/s)
    .replace(/['\\]/g, '')
    .split(/\s+/);
