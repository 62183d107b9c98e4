import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { deferred } from '../../../../test/support/async';

const HOST = '127.0.0.1';
const servers = [];
const sockets = new Set();
afterAll(() => {
  for (const server of servers) server.close();
  for (const socket of sockets) socket.destroy();
});

/**
 * Passes connections on to a port. `loseReplyTo(pattern)` lets the next request that matches reach the server, cuts the
 * connection in place of the reply, and then resolves. From then on, all requests are held back until `resume()`.
 */
export async function startLossyProxy(port) {
  let trap, held;
  const server = createServer((client) => {
    const upstream = connect(port, HOST);
    let sprung;
    for (const socket of [client, upstream]) {
      sockets.add(socket);
      socket.on('error', () => {}).on('close', () => (client.destroy(), upstream.destroy()));
    }
    client.on('data', async (chunk) => {
      await held?.promise;
      if (trap?.pattern.test(chunk.toString('latin1'))) [sprung, trap] = [trap, undefined];
      upstream.write(chunk);
    });
    upstream.on('data', (chunk) => {
      if (!sprung || chunk.includes('100 Continue')) return void client.write(chunk);
      held = deferred();
      client.destroy();
      sprung.resolve();
    });
  });
  servers.push(server);
  await once(server.listen(0, HOST), 'listening');
  return {
    port: server.address().port,
    loseReplyTo: (pattern) => (trap = { pattern, ...deferred() }).promise,
    resume: () => held.resolve(),
  };
}
