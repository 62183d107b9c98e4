import { createServer, get } from 'node:http';
import { once } from 'node:events';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { lruCache } from '@memokit/caches';
import { until } from '../../../test/support/async';
import { chunksOf } from '../../../test/support/streams';
import { lockingStore, make } from './setting';
import { settle, stopClocks } from './time';

const reportOf = async (value, options?) => {
  const errors = [];
  const f = make(() => value, { ...options, onError: (error) => errors.push(error.message) });
  expect([(await f()) === value, f.store.entries.size]).toEqual([true, 0]);
  return errors.join();
};

describe('a value', () => {
  test("is each caller's own, on a miss and on a hit", async () => {
    const f = make((isBytes) => (isBytes ? Buffer.of(1, 2, 3) : [1, 2, 3]));
    const take = async (isBytes) => (await f(isBytes)).reverse()[0];
    for (const isBytes of [false, false, true, true]) {
      expect(await Promise.all([take(isBytes), take(isBytes), take(isBytes)])).toEqual([3, 3, 3]);
    }
    expect(f.runs()).toBe(2);
  });

  test.each([
    [undefined, [3, 2, 1]],
    [(list) => [...list], [3, 3, 3]],
  ])('is shared by memory, unless there is a copy (%#)', async (copy, popped) => {
    const f = make(() => [1, 2, 3], { memory: lruCache({ max: 1 }), copy });
    expect([(await f()).pop(), (await f()).pop(), (await f()).pop()]).toEqual(popped);
  });

  test('that cannot be restored is computed for each caller, all at once', async () => {
    let most = 0;
    let running = 0;
    const f = make(async () => {
      most = Math.max(most, ++running);
      await settle();
      running--;
      return new (class Cursor {})();
    });
    expect([new Set(await Promise.all([f(), f(), f(), f()])).size, most]).toEqual([4, 3]);
  });

  test.each([Float64Array, Uint8Array, DataView])(
    'that is part of a buffer is stored as that part: %p',
    async (View) => {
      const { buffer } = new Uint8Array(2 ** 22).fill(7, 16, 24);
      const f = make(() => ({ view: new View(buffer, 16, 8 / (View.BYTES_PER_ELEMENT ?? 1)) }));
      await f();
      const { view } = await f();
      const [entry] = f.store.entries.values();
      expect([view.constructor.name, [...new Uint8Array(view.buffer)], entry.length < 200, entry[4]]).toEqual([
        View.name,
        Array(8).fill(7),
        true,
        1,
      ]);
    },
  );

  test.each([Float32Array.of(1), Uint8Array.of(1), Buffer.of(1), new Map(), new Date(0), /a/, new ArrayBuffer(1)])(
    'with a property of its own on %p is not stored',
    async (builtIn) => {
      expect(await reportOf(Object.assign(builtIn, { shape: [1] }))).toMatch(/own properties would be lost/);
    },
  );

  test('that could not be read back is refused, with its class and path', async () => {
    // It passes for one of Temporal's, which only a later Node could revive.
    class Duration {
      get [Symbol.toStringTag]() {
        return 'Temporal.Duration';
      }
    }
    const value = { rows: [new Map([['a', { 'time left': new Duration() }]])] };
    expect(await reportOf(value)).toContain('(result.rows[0].values()[0]["time left"], an instance of Duration)');
    const codec = { encode: String, decode: (text) => JSON.parse(text) };
    expect(await reportOf('no JSON', { codec })).toMatch(/^The result cannot be stored/);
  });
});

describe('an async iterable', () => {
  async function* letters() {
    for (const letter of 'abcdef') yield letter;
    return { usage: 6 };
  }

  test('gives each caller all its items and what it returns, and is stored in format 2', async () => {
    const f = make(letters);
    const drain = async (generator, items = []) => {
      const { done, value } = await generator.next();
      return done ? [items.join(''), value] : drain(generator, [...items, value]);
    };
    const whole = ['abcdef', { usage: 6 }];
    expect(await Promise.all([f().then(drain), f().then(drain)])).toEqual([whole, whole]);
    expect([await f().then(drain), f.runs(), [...f.store.entries.values()][0][4]]).toEqual([whole, 1, 2]);
  });

  test('gives each reader objects of its own', async () => {
    const f = make(async function* () {
      yield { list: [1, 2] };
    });
    const [first, second] = await Promise.all([f(), f()]);
    expect([(await chunksOf(first))[0].list.pop(), (await chunksOf(second))[0].list.pop()]).toEqual([2, 2]);
  });

  test.each([0, 1])('is closed and not stored when its reader leaves after %i items', async (count) => {
    const source = letters();
    const f = make(() => source, {}, lockingStore());
    const reader = await f();
    if (count) await reader.next();
    await reader.return();
    await until(() => f.store.held.size === 0);
    expect([(await source.next()).done, await f.has()]).toEqual([true, false]);
  });

  test('of a class is stored, unless it has data that a generator would lose', async () => {
    class Reply {
      controller = new AbortController();
      [Symbol.asyncIterator] = letters;
      tee() {}
    }
    class Page extends Reply {
      data = [1];
    }
    const f = make(() => new Reply());
    expect([(await chunksOf(await f())).length, await f.has()]).toEqual([6, true]);
    expect(await reportOf(new Page())).toContain('an instance of Page');
  });

  test('that nobody read is not given out past its maxAge', async () => {
    const pass = stopClocks();
    const f = make(() => Readable.from([f.runs()]), { maxAge: 20, lockWait: 5000 }, lockingStore());
    const unread = await f();
    pass(40);
    expect([await chunksOf(await f()), await chunksOf(unread), f.errors]).toEqual([[2], [1], []]);
  });

  test('that is cut late is pruned', async () => {
    const f = make(() => Readable.from(Array(5).fill(Buffer.alloc(2 ** 20))));
    await chunksOf(await f());
    const [[key, bytes]] = f.store.entries;
    f.store.entries.set(key, bytes.subarray(0, -30));
    expect(await f.prune()).toBe(1);
  });
});

describe('a response', () => {
  let server, url;
  beforeAll(async () => {
    server = createServer((request, response) => {
      if (request.url === '/moved') response.writeHead(302, { location: '/page' }).end();
      else if (request.url === '/empty') response.writeHead(204).end();
      else
        response
          .writeHead(201, 'Made', [
            ['set-cookie', 'a=1'],
            ['set-cookie', 'b=2'],
          ])
          .end('body');
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    url = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => server.close().closeAllConnections());

  const describeResponse = async (response) => {
    const { status, statusText, url, redirected, headers, body } = response.clone();
    return [status, statusText, url, redirected, headers.getSetCookie(), body === null, await response.text()];
  };

  test.each(['/moved', '/empty'])('of fetch is whole for each caller, and stored: %s', async (path) => {
    const plain = await describeResponse(await fetch(url + path));
    const f = make(fetch);
    const responses = await Promise.all([f(url + path), f(url + path)]);
    expect(await Promise.all(responses.map(describeResponse))).toEqual([plain, plain]);
    expect([await describeResponse(await f(url + path)), f.runs(), f.errors]).toEqual([plain, 1, []]);
  });

  test('that is small is stored though nobody reads it', async () => {
    const f = make(fetch);
    const response = await f(url);
    await until(() => f.store.entries.size === 1);
    expect(await response.text()).toBe('body');
  });

  test('that was read already is returned untouched, as got gives one', async () => {
    const [message] = await once(get(url), 'response');
    message.body = await text(message);
    expect(await reportOf(message)).toContain('an instance of IncomingMessage');
    const used = await fetch(url);
    await used.text();
    expect(await reportOf(used)).toContain('an instance of Response');
  });
});
