import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { storeSuite } from '../../../test/support/stores/store-suite';
import { driver } from '../../../test/support/stores/stores';
import { serverSuite } from './support/server-suite';
import { describeWithPostgres, startPostgres } from './support/servers';

describe('PGlite', () => {
  describe('as a store', () => storeSuite(() => ({ kind: 'pglite' }), { buffers: true, isShared: false }));
  describe('for every request', () => serverSuite(() => ({ kind: 'pglite' })));
});

/** Stands in for Neon's HTTP endpoint: one prepared statement for each request, and rows as arrays of text. */
async function startNeon(port) {
  const types = { getTypeParser: () => (text) => text };
  const pool = new (driver('pg').Pool)({ host: '127.0.0.1', port, user: 'test', database: 'postgres', types });
  pool.on('error', () => {});
  const server = createServer(async (request, response) => {
    const { query: text, params: values } = await json(request);
    try {
      response.end(JSON.stringify(await pool.query({ text, values, rowMode: 'array', queryMode: 'extended' })));
    } catch ({ message, code }) {
      response.writeHead(400).end(JSON.stringify({ message, code }));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const stop = () => (server.close().closeAllConnections(), pool.end());
  return { url: `http://127.0.0.1:${server.address().port}/sql`, stop };
}

describeWithPostgres("Neon's HTTP client", () => {
  let neon;
  beforeAll(async () => (neon = await startNeon((await startPostgres()).port)));
  afterAll(() => neon.stop());

  describe.each([
    ['its defaults', {}],
    ['fullResults', { fullResults: true }],
    ['arrayMode', { arrayMode: true }],
  ])('with %s', (table, settings) =>
    serverSuite(() => ({ kind: 'neon', url: neon.url, settings, options: { table } })),
  );
});
