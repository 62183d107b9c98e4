import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { memoizeAsync } from '@memokit/async';
import { replay } from '@memokit/replay';
import { flush, manualClock, until } from '../../../test/support/async';
import { engines } from './support';

const LONG = 'x'.repeat(3_000_000);

let server, url, answer, requests;

beforeAll(async () => {
  server = createServer((request, response) => answer(response, ++requests, request)).listen(0, '127.0.0.1');
  // On a busy machine, the server could close an idle connection just as a request is sent on it.
  server.keepAliveTimeout = 0;
  await once(server, 'listening');
  url = `http://127.0.0.1:${server.address().port}/`;
});
beforeEach(() => {
  requests = 0;
  answer = (response) => response.end('body');
});
afterAll(() => server.close().closeAllConnections());

const textOf = async (response) => (await response).text();
const fieldsOf = ({ status, statusText, ok, url, redirected, type, headers }) => [
  [status, statusText, ok, url, redirected, type],
  Array.from(headers).filter(([name]) => name !== 'date'),
  headers.getSetCookie(),
];

/** Tells when the bodies of the responses that have passed through `watch` were read to their ends. */
function bodyWatcher() {
  let ends = 0;
  const watch = ({ body }) => new Response(body.pipeThrough(new TransformStream({ flush: () => void ends++ })));
  return { watch, ended: (count) => until(() => ends === count) };
}

describe.each(engines.slice(1))('$engine', ({ make }) => {
  const memoizedFetch = (init) => make(() => fetch(url, init), { copy: replay });

  test.each([200, 404, 999])('a copy and its clone are like the original, with status %i', async (status) => {
    answer = (response, _, request) =>
      request.url === '/'
        ? response.writeHead(302, { location: '/moved' }).end()
        : response.writeHead(status, 'So it is', { 'set-cookie': ['a=1', 'b=2'] }).end('body');
    const f = memoizedFetch();
    const original = await fetch(url);
    const copy = await f();
    const responses = [copy, copy.clone().clone(), await f()];
    expect(responses.map(fieldsOf)).toEqual(Array(3).fill(fieldsOf(original)));
    expect([await Promise.all(responses.map(textOf)), requests]).toEqual([Array(3).fill(await original.text()), 4]);
    expect(copy).toBeInstanceOf(Response);
    expect(() => copy.clone()).toThrow('in use');
  });

  test.each([
    [204, 'GET'],
    [304, 'GET'],
    [200, 'HEAD'],
  ])('the body of a %i to %s stays null', async (status, method) => {
    answer = (response) => response.writeHead(status).end();
    const f = memoizedFetch({ method });
    const [a, b] = [await f(), await f()];
    expect([a === b, b.body, b.status, b.url, await b.text(), requests]).toEqual([false, null, status, url, '', 1]);
  });

  test.each([
    ['all', textOf],
    ['a part', (response) => response.body.getReader().read()],
    ['nothing', () => {}],
    ['nothing, and cancelled', (response) => response.body.cancel()],
  ])('hits work after the signal has fired, when the first caller has read %s', async (_, read) => {
    answer = (response) => response.end(LONG);
    const controller = new AbortController();
    const { watch, ended } = bodyWatcher();
    const f = make(() => fetch(url, { signal: controller.signal }).then(watch), { copy: replay });
    await read(await f());
    await ended(1);
    controller.abort();
    expect([(await textOf(f())) === LONG, requests]).toEqual([true, 1]);
  });

  test("hits work after the request's timeout", async () => {
    const signal = AbortSignal.timeout(1000);
    const f = memoizedFetch({ signal });
    await f();
    await until(() => signal.aborted);
    expect([await textOf(f()), requests]).toEqual(['body', 1]);
  });

  test('a connection that drops in mid-body leads to a new request, though nobody was reading', async () => {
    let first;
    answer = (response, count) => (count === 1 ? (first = response).write('bo') : response.end('body'));
    const f = memoizedFetch();
    const cutOff = await f();
    first.destroy();
    await until(() => !f.has());
    expect([await textOf(f()), requests]).toEqual(['body', 2]);
    await expect(cutOff.text()).rejects.toThrow('terminated');
    expect(f.has()).toBe(true);
  });

  test('3,000 callers at once get 3,000 answers', async () => {
    const f = memoizedFetch();
    const texts = await Promise.all(Array.from({ length: 3000 }, () => textOf(f())));
    expect([texts, requests]).toEqual([Array(3000).fill('body'), 1]);
  });

  test('no caller sees the bytes or headers that another has changed', async () => {
    const f = memoizedFetch();
    const first = await f();
    first.headers.set('x-mine', 'yes');
    const reader = first.body.getReader({ mode: 'byob' });
    (await reader.read(new Uint8Array(9))).value.fill(0);
    expect((await reader.read(new Uint8Array(9))).done).toBe(true);
    (await (await f()).body.getReader().read()).value.fill(0);
    const last = await f();
    expect([await last.text(), last.headers.has('x-mine')]).toEqual(['body', false]);
  });

  test('an open connection is closed once no entry or reader has it', async () => {
    let open;
    answer = (response) => (open = response).write('event');
    const f = memoizedFetch();
    const reader = (await f()).body.getReader();
    await reader.read();
    f.clear();
    await flush();
    open.write('more');
    expect((await reader.read()).value).toHaveLength(4);
    await Promise.all([reader.cancel(), once(open, 'close')]);
  });
});

test('an endless body is read 16 MiB ahead, then only on demand, and is forgotten if it fails there', async () => {
  let [mebibytes, source] = [0];
  const pull = (controller) => (mebibytes++, (source = controller).enqueue(new Uint8Array(2 ** 20)));
  const f = memoizeAsync(() => new Response(new ReadableStream({ pull }, { highWaterMark: 0 })), { copy: replay });
  const reader = (await f()).body.getReader();
  await new Promise(setImmediate);
  expect(mebibytes).toBe(16);
  for (let i = 0; i < 20; i++) await reader.read();
  expect(mebibytes).toBe(20);
  source.error(new Error('down'));
  await flush();
  expect(f.has()).toBe(false);
});

test('the body of a refresh in the background is read before any caller asks', async () => {
  answer = (response, count) => response.end(`version ${count}`);
  const [clock, controller, { watch, ended }] = [manualClock(), new AbortController(), bodyWatcher()];
  const options = { copy: replay, maxAge: 10, staleWhileRevalidate: 10, now: clock.now };
  const f = memoizeAsync(() => fetch(url, { signal: controller.signal }).then(watch), options);
  await f();
  clock.time = 15;
  await f();
  await ended(2);
  controller.abort();
  expect(await textOf(f())).toBe('version 2');
});

test('a Response inside a result is replayed, and forgotten if its body was already used', async () => {
  async function load() {
    const page = await fetch(url);
    if (requests === 1) await page.text();
    return { page };
  }
  const f = memoizeAsync(load, { copy: ({ page }) => ({ page: replay(page) }) });
  await expect((await f()).page.text()).rejects.toThrow('was read before');
  expect([await (await f()).page.text(), await (await f()).page.text(), requests]).toEqual(['body', 'body', 2]);
});

test("a Response of another package is copied with that package's class, and keeps its Node stream", async () => {
  class NodeResponse {
    bodyUsed = false;
    constructor(body, { status, headers }) {
      Object.assign(this, { body, status, headers: new Headers(headers) });
    }
    clone() {}
  }
  class Reply extends NodeResponse {
    constructor(words) {
      super(Readable.from(words.map((word) => Buffer.from(word))), { status: 201 });
    }
  }
  const f = memoizeAsync(() => new Reply(['bo', 'dy']), { copy: replay });
  for (const copy of [await f(), await f()]) {
    const kinds = [copy instanceof NodeResponse, copy.body instanceof Readable];
    expect([kinds, copy.status, await text(copy.body)]).toEqual([[true, true], 201, 'body']);
  }
});
