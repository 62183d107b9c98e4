// The slow price service behind async-server.mjs. /set?isDown=1&delayMs=300&validForMs=5000 changes its ways.
import { createServer } from 'node:http';
import { setTimeout } from 'node:timers/promises';

const state = { calls: 0, isDown: 0, delayMs: 300, validForMs: 5000 };

const server = createServer(async (request, response) => {
  const { pathname, searchParams } = new URL(request.url, 'http://upstream');
  if (pathname === '/set') {
    for (const [name, value] of searchParams) state[name] = Number(value);
    return void response.end(JSON.stringify(state));
  }
  const cents = 100 + state.calls++;
  await setTimeout(state.delayMs);
  response.writeHead(state.isDown ? 503 : 200).end(JSON.stringify({ cents, validForMs: state.validForMs }));
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
