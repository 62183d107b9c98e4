// @installs .ci/runtimes
// The Worker is support/worker.mjs, and can reach nothing but this file's upstream.
import { EventEmitter, on, once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, get as httpGet } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { buildSync } from 'esbuild';
import { ROOT, start, stop, temporaryFolder } from './support/processes';
import { describeWith } from './support/tools';

const WORKERD = join(ROOT, '.ci/runtimes/node_modules/@cloudflare/workerd-linux-64/bin/workerd');

const configOf = (upstreamPort, flags) => `using Workerd = import "/workerd/workerd.capnp";
const config :Workerd.Config = (
  services = [
    (name = "main", worker = (
      modules = [(name = "worker", esModule = embed "worker.mjs")],
      compatibilityDate = "2026-08-04",
      compatibilityFlags = ${JSON.stringify(flags)},
      bindings = [(name = "UPSTREAM", service = "upstream")],
    )),
    (name = "upstream", external = (address = "127.0.0.1:${upstreamPort}", http = ())),
    (name = "internet", network = (allow = [])),
  ],
  sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
);`;

const bundle = (contents) =>
  buildSync({
    stdin: { contents, loader: 'ts', resolveDir: ROOT },
    bundle: true,
    write: false,
    format: 'esm',
    external: ['node:*', 'cloudflare:*'],
    tsconfigRaw: {},
  }).outputFiles[0].text;

describeWith(
  existsSync(WORKERD),
  'workerd',
  'It is set up for Linux on x64.',
)('on workerd', () => {
  const folder = temporaryFolder();
  let upstream, requests, asked, bundled, worker, url;

  beforeAll(() => void (bundled = bundle(readFileSync(join(ROOT, 'test/support/worker.mjs'), 'utf8'))));

  async function serve(code, flags) {
    writeFileSync(join(folder, 'worker.mjs'), code);
    writeFileSync(join(folder, 'config.capnp'), configOf(upstream.address().port, flags));
    worker = start(WORKERD, ['serve', join(folder, 'config.capnp'), '--control-fd=1']);
    url = `http://127.0.0.1:${JSON.parse(await worker.nextLine()).port}`;
  }

  beforeEach(async () => {
    const arrivals = new EventEmitter();
    requests = on(arrivals, 'request');
    asked = [];
    upstream = createServer((request, response) => {
      asked.push(request.url.slice(1));
      arrivals.emit('request', Object.assign(response, { dropped: once(response, 'close') }));
    });
    await once(upstream.listen(0, '127.0.0.1'), 'listening');
    await serve(bundled, ['enable_request_signal']);
  });

  afterEach(async () => {
    await stop(worker);
    upstream.close().closeAllConnections();
  });

  const get = (path) => fetch(`${url}/${path}`).then((response) => response.text(), String);
  const skip = (ms) => get(`skip//${ms}`);
  /** The upstream's response to its next request, which waits until the test ends it. */
  const nextLoad = async () => (await requests.next()).value[0];

  /** Lets workerd act on a client that has left, or cancel a request that looks hung. It gives no sign of either. */
  const untilIdle = () => sleep(100);

  async function until(isDone) {
    while (!(await isDone())) await sleep(5);
  }

  /** Sends a request, and waits until the Worker has begun on it. */
  async function begin(path) {
    const before = await get('arrivals');
    const client = httpGet(`${url}/${path}`, { agent: false });
    const answer = once(client, 'response').then(([response]) => text(response), String);
    await until(async () => (await get('arrivals')) !== before);
    // workerd notices a reset, and not a half-closed connection.
    return { answer, leave: () => client.socket.resetAndDestroy() };
  }

  /** The answer to a request that loads `value`. */
  async function loading(path, value) {
    const answer = get(path);
    void nextLoad().then((load) => load.end(value));
    return answer;
  }

  test("the manual's example works, without Node's modules", async () => {
    const [, example] = /```ts\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/guides/serverless.md'), 'utf8'));
    await stop(worker);
    await serve(bundle(example), ['no_nodejs_compat', 'no_nodejs_compat_v2']);
    expect([await loading('a', 'one'), await get('a'), asked]).toEqual(['one', 'one', ['a']]);
  });

  describe.each(['memoizeAsync', 'persist', 'locking'])('%s', (kind) => {
    test.each(['plain', 'kept', 'timed'])('requests share a run, and then its value (%s)', async (name) => {
      const path = `call/${kind}-${name}/a`;
      const first = await begin(path);
      const load = await nextLoad();
      const second = await begin(path);
      load.end('one');
      expect([await first.answer, await second.answer, await get(path), asked]).toEqual(['one', 'one', 'one', ['a']]);
    });

    test('requests share a failure, which is not kept', async () => {
      const path = `call/${kind}-kept/a`;
      const first = await begin(path);
      const load = await nextLoad();
      const second = await begin(path);
      load.writeHead(500).end('down');
      expect([await first.answer, await second.answer]).toEqual(['Error: down', 'Error: down']);
      expect(await loading(path, 'up')).toBe('up');
    });

    test('requests that share a failure get the old value under staleIfError', async () => {
      const path = `call/${kind}-stand-in/a`;
      await loading(path, 'old');
      await skip(100_000);
      const first = await begin(path);
      const load = await nextLoad();
      const second = await begin(path);
      load.writeHead(500).end('down');
      expect([await first.answer, await second.answer]).toEqual(['old', 'old']);
    });

    test('with waitUntil, a refresh outlives its request', async () => {
      const path = `call/${kind}-stale-kept/a`;
      await loading(path, 'old');
      await skip(100_000);
      expect(await get(path)).toBe('old');
      (await nextLoad()).end('new');
      await until(async () => (await get(path)) === 'new');
      expect(asked).toEqual(['a', 'a']);
    });

    async function dropRefresh(name) {
      await loading(`call/${kind}-${name}/a`, 'old');
      await skip(100_000);
      expect(await get(`call/${kind}-${name}/a`)).toBe('old');
      await untilIdle();
      upstream.on('request', (_, response) => response.end('new'));
    }

    test.each([
      ['stale-timed', 300_000],
      ['stale', 10_000],
    ])('without waitUntil, another refresh follows a dropped one (%s, after %i ms)', async (name, ms) => {
      await dropRefresh(name);
      await skip(ms);
      expect(await get(`next/${kind}-${name}/a`)).toBe('old, then new');
    });

    test.each(['stale-timed', 'stale'])(
      'a key with a dropped refresh works after its stale window (%s)',
      async (name) => {
        await dropRefresh(name);
        await skip(1000_000);
        expect(await get(`call/${kind}-${name}/a`)).toBe('new');
      },
    );

    test('with waitUntil, a run outlives the client that began it', async () => {
      const path = `call/${kind}-kept/a`;
      const first = await begin(path);
      const load = await nextLoad();
      const second = await begin(path);
      first.leave();
      await untilIdle();
      load.end('one');
      expect([await second.answer, await get(path), asked]).toEqual(['one', 'one', ['a']]);
    });

    test.each(['plain', 'timed'])('without waitUntil, those who wait take a dropped run over (%s)', async (name) => {
      const path = `call/${kind}-${name}/a`;
      const first = await begin(path);
      await nextLoad();
      const others = [await begin(path), await begin(path)];
      first.leave();
      (await nextLoad()).end('new');
      expect([await others[0].answer, await others[1].answer, asked]).toEqual(['new', 'new', ['a', 'a']]);
      expect(JSON.parse(await get(`stats/${kind}-${name}`))).toMatchObject({ hits: 1, runs: 2, failures: 0 });
    });

    test('without waitUntil, a key outlives a client that has left', async () => {
      const path = `call/${kind}-plain/a`;
      const first = await begin(path);
      const load = await nextLoad();
      first.leave();
      await load.dropped;
      expect([await loading(path, 'new'), await get(path)]).toEqual(['new', 'new']);
    });

    test("a group follows a tag from one request's run to another's page", async () => {
      const path = `call/${kind}-page/a`;
      expect([await loading(path, 'old'), await get(path)]).toEqual(['<old>', '<old>']);
      await get('invalidate//b');
      expect(await get(path)).toBe('<old>');
      await get('invalidate//a');
      expect(await loading(path, 'new')).toBe('<new>');
    });
  });

  test('persist gives each request a whole Response of its own', async () => {
    const path = 'read/persist-response/a';
    const first = await begin(path);
    const load = await nextLoad();
    const second = await begin(path);
    load.write('one');
    await untilIdle();
    load.end('two');
    expect([await first.answer, await second.answer, await get(path), asked]).toEqual([
      'onetwo',
      'onetwo',
      'onetwo',
      ['a'],
    ]);
  });

  test('a caller with a signal takes a dropped run over', async () => {
    const first = await begin('signal/abortable-plain/a');
    await nextLoad();
    const second = await begin('signal/abortable-plain/a');
    first.leave();
    (await nextLoad()).end('new');
    expect(await second.answer).toBe('new');
  });

  test('requests with signals share a run', async () => {
    const first = await begin('signal/abortable/a');
    const load = await nextLoad();
    const second = await begin('signal/abortable/a');
    load.end('one');
    expect([await first.answer, await second.answer]).toEqual(['one', 'one']);
  });

  test('a run is aborted once the last of its clients has left', async () => {
    const first = await begin('leavable/abortable/a');
    const load = await nextLoad();
    const second = await begin('leavable/abortable/a');
    first.leave();
    await untilIdle();
    second.leave();
    await load.dropped;
    expect(await loading('call/abortable/a', 'new')).toBe('new');
  });

  test("a call ends another request's abortable run that is past its timeout", async () => {
    const first = await begin('call/abortable-timed/a');
    const load = await nextLoad();
    await skip(300_000);
    expect(await loading('call/abortable-timed/a', 'new')).toBe('new');
    expect(await first.answer).toMatch('TimeoutError');
    await load.dropped;
  });

  test('each request scope has its own entries', async () => {
    const first = await begin('scope/scoped/a,a');
    const load = await nextLoad();
    expect(await loading('scope/scoped/a,a', 'two')).toBe('two,two');
    load.end('one');
    expect([await first.answer, asked]).toEqual(['one,one', ['a', 'a']]);
  });

  test.each(['batched-turn', 'persist-batched'])('the calls of one turn are one batch (%s)', async (name) => {
    expect([await loading(`all/${name}/a,b,a`, 'A,B'), asked]).toEqual(['A,B,A', ['a,b']]);
  });

  test.each([
    'scope/batched-turn',
    'scope/batched-wait',
    'scope/persist-batched',
    'all/batched-turn',
    'all/batched-wait',
    'all/persist-batched',
    'all/persist-narrow',
    'all/persist-tagged',
  ])('many requests at once each get their values (%s)', async (path) => {
    upstream.on('request', (request, response) => response.end(request.url.slice(1).toUpperCase()));
    const keys = Array.from({ length: 100 }, (_, i) => `a${i},b${i % 7}`);
    const answers = await Promise.all(keys.map((key) => get(`${path}/${key}`)));
    expect(new Set(answers.filter((answer, i) => answer !== keys[i].toUpperCase()))).toEqual(new Set());
  });
});
