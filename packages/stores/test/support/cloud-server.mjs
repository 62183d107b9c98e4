// node cloud-server.mjs <s3|gcs|drive>: prints the loopback URL that it listens on.
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

const handlers = {
  async s3() {
    const app = (await import('fauxqs')).buildApp({ logger: false });
    await app.ready();
    return app.routing;
  },
  gcs: async () => (await import('./gcs-server.mjs')).handle,
  async drive() {
    const [{ default: express }, { createApp }] = [await import('express'), await import('google-drive-mock')];
    // The real service may give short pages at any time, so every listing here has them.
    const shortPages = (request, _, next) =>
      next(void (request.url = request.url.replace(/pageSize=\d+/, 'pageSize=3')));
    return express().use(shortPages, express.raw({ type: 'application/octet-stream', limit: '1gb' }), createApp());
  },
};
const handle = await handlers[process.argv[2]]();

/** The next `times` requests whose method and URL match `only` get this answer; without a `status`, they are cut off. */
let refusal = { times: 0 };
let requests = 0;
const server = createServer(async (request, response) => {
  if (request.url === '/requests') return void response.end(String(requests));
  if (request.url === '/refusals-left') return void response.end(String(Math.max(refusal.times, 0)));
  if (request.url === '/refuse') return void response.end(String((refusal = await json(request)).times));
  requests++;
  const matches = new RegExp(refusal.only ?? '').test(`${request.method} ${request.url}`);
  if (!matches || refusal.times-- <= 0) return void handle(request, response);
  if (!refusal.status) return void request.socket.destroy();
  const isText = typeof refusal.body === 'string';
  request.resume();
  response.writeHead(refusal.status, { 'content-type': isText ? 'application/xml' : 'application/json' });
  response.end(isText ? refusal.body : JSON.stringify(refusal.body));
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
