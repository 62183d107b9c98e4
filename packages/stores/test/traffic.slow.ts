import { temporaryFolder } from '../../../test/support/processes';
import { trafficSuite } from '../../../test/support/stores/traffic-suite';
import { documentedAcl } from './support/server-clients';
import { describeWithPostgres, describeWithRedis, startPostgres, startRedis } from './support/servers';

describe('on files', () => {
  const folder = temporaryFolder();
  trafficSuite(() => ({ kind: 'file', folder }));
});

describeWithRedis('on Redis, with the documented permissions', () => {
  let server;
  beforeAll(async () => {
    server = await startRedis();
    await server.cli(...documentedAcl());
  });
  trafficSuite(() => ({ kind: 'ioredis', port: server.port, settings: { username: 'memokit', password: 'secret' } }));
});

describeWithPostgres('on PostgreSQL', () => {
  let server;
  beforeAll(async () => (server = await startPostgres()));
  trafficSuite(() => ({ kind: 'postgres', port: server.port }));
});
