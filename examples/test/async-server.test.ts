import { setTimeout } from 'node:timers/promises';
import { startServer } from '../../test/support/processes';

let upstream, shop;
beforeAll(async () => {
  upstream = (await startServer('examples/upstream.mjs')).url;
  shop = (await startServer('examples/async-server.mjs', [upstream], { stdio: 'pipe' })).url;
});
const setUpstream = async (query = '') => (await fetch(`${upstream}/set?${query}`)).json();

test('1,000 concurrent requests for a cold key make one upstream call, and each has its own scope', async () => {
  await setUpstream('delayMs=1000&validForMs=60000');
  const answers = await Promise.all(
    Array.from({ length: 1000 }, async () => {
      const response = await fetch(`${shop}/tea`);
      return { ...(await response.json()), header: response.headers.get('request-id') };
    }),
  );
  expect((await setUpstream()).calls).toBe(1);
  expect(answers.filter(({ cents, requestId, header }) => cents === 100 && requestId === header)).toHaveLength(1000);
  expect(new Set(answers.map(({ requestId }) => requestId)).size).toBe(1000);
});

test('in an outage an old price is served, and an unknown one fails', async () => {
  const price = async () => (await (await fetch(`${shop}/coffee`)).json()).cents;
  await setUpstream('delayMs=0&validForMs=0');
  const old = await price();
  const { calls } = await setUpstream('isDown=1');
  expect([await price(), (await setUpstream()).calls]).toEqual([old, calls + 1]);
  expect((await fetch(`${shop}/cocoa`)).status).toBe(502);
  await setUpstream('isDown=0');
  await setTimeout(150);
  expect(await price()).toBeGreaterThan(old);
});
