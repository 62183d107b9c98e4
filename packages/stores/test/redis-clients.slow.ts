import { redisSuite } from './support/redis-suite';
import { REDIS_CLIENTS } from './support/server-clients';
import { serverSuite } from './support/server-suite';
import { describeWithRedis, startRedis } from './support/servers';

describeWithRedis('Redis', () => {
  let server;
  beforeAll(async () => (server = await startRedis()));

  describe('ioredis', () => redisSuite('ioredis', () => server));

  describe.each([
    ...REDIS_CLIENTS,
    ['a pool of node-redis 6', { kind: 'node-redis', topology: 'pool' }],
    ['node-redis 6 on RESP2', { kind: 'node-redis', settings: { RESP: 2 } }],
  ])('with %s', (_, client) => serverSuite(() => ({ ...client, port: server.port, keyPrefix: 'k?:' })));
});
