import { startServer, temporaryFolder } from '../../test/support/processes';

test('in a shop of two processes, one invalidateTag renews a product and each page that showed it', async () => {
  const folder = temporaryFolder();
  const [a, b] = await Promise.all([0, 1].map(() => startServer('examples/shop-server.mjs', [folder])));
  const put = (server, id, body) => fetch(`${server.url}/products/${id}`, { method: 'PUT', body });
  const page = async (server, query) => (await fetch(`${server.url}/page?${query}`)).json();
  await put(a, 'tea', '3');
  await put(a, 'cake', '5');
  for (const query of ['tea', 'tea&cake', 'cake']) await page(a, query);
  await put(a, 'tea', '4');
  expect([await page(b, 'tea'), await page(b, 'tea&cake'), await page(b, 'cake'), await page(a, 'tea')]).toEqual([
    { lines: ['tea: 4'], renderedBy: b.child.pid },
    { lines: ['tea: 4', 'cake: 5'], renderedBy: b.child.pid },
    { lines: ['cake: 5'], renderedBy: a.child.pid },
    { lines: ['tea: 4'], renderedBy: b.child.pid },
  ]);
});
