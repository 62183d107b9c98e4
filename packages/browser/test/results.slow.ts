import { script } from '../../../test/support/processes';
import golden from '../../persistent/test/golden/format-1.json';
import golden2 from '../../persistent/test/golden/format-2.json';
import { describeInTabs, inNewTab, openTab } from './tabs';

/** Defines `values`, and `show`, which gives the classes and the contents of a result. */
function defineValues() {
  const cycle = {};
  cycle.self = cycle;
  const streamOf = (...chunks) =>
    new ReadableStream({ start: (it) => (chunks.forEach((chunk) => it.enqueue(chunk)), it.close()) });
  const rich = (bytes) => [
    new Date(0),
    new Map([[1n, new Set([undefined])]]),
    bytes,
    Int16Array.of(-2),
    /a/g,
    NaN,
    -0,
    cycle,
  ];
  globalThis.values = {
    json: () => ({ text: 'é', list: [1.5, null, true] }),
    rich: () => rich(Uint8Array.of(1)),
    error: () => Object.assign(new TypeError('bad'), { code: 'BAD', stack: '' }),
    bytes: () => Uint8Array.of(0x89, 0x50, 0xff),
    text: () => '\ufeff日本\ud800',
    nothing: () => undefined,
    webStream: () => streamOf(Uint8Array.of(1), Uint8Array.of(2)),
    response: () => new Response('body', { status: 201, statusText: 'Made', headers: { 'x-a': 'b' } }),
    async *iterable() {
      yield* [{ n: 1n }, 'text'];
      return 'done';
    },
  };
  globalThis.show = async function show(value) {
    if (Object(value) !== value) return `${typeof value} ${Object.is(value, -0) ? '-0' : escape(value)}`;
    if (value.self === value) return 'cycle';
    if (value instanceof Response)
      return [value.status, value.statusText, value.headers.get('x-a'), await value.text()];
    const kind = value.constructor.name ?? 'generator';
    const isIterable = value[Symbol.iterator] || value[Symbol.asyncIterator];
    const items = [];
    for await (const item of isIterable ? value : Object.entries(value)) items.push(item);
    const text =
      value instanceof Date ? value.toJSON() : value instanceof RegExp || value instanceof Error ? `${value}` : '';
    return [kind, text, ...(await Promise.all(items.map(show)))];
  };
}

async function tabWithValues() {
  const page = await openTab();
  await page.evaluate(defineValues);
  return page;
}

describeInTabs('results in a browser', () => {
  test('a hit after a reload has the types that the miss had', async () => {
    const page = await tabWithValues();
    const callAll = (isHit) =>
      Promise.all(Object.entries(values).map(([name, give]) => init()(isHit ? miss : give, name)().then(show)));
    const plain = await page.evaluate(() => Promise.all(Object.values(values).map((give) => show(give()))));
    expect(await page.evaluate(callAll, false)).toEqual(plain);
    await page.reload();
    await page.evaluate(defineValues);
    expect(await page.evaluate(callAll, true)).toEqual(plain);
    expect(await page.evaluate(() => errors)).toEqual([]);
  });

  test('each result is stored under the same key and in the same bytes as on Node', async () => {
    async function writeAll(initMemoize) {
      Date.now = () => 1_800_000_000_000;
      const written = {};
      const store = { get: async () => {}, delete: async () => {} };
      for (const [name, give] of Object.entries(values)) {
        const isStored = new Promise((done) => (store.set = async (key, bytes) => done((written[key] = bytes.join()))));
        await show(await initMemoize(store, { name: 'app', version: '1' })(give, name)({ é: 1n }));
        await isStored;
      }
      return written;
    }
    const onNode = await script(`import { initMemoize } from 'memokit/persistent';
      (${defineValues})(); console.log(JSON.stringify(await (${writeAll})(initMemoize)));`);
    const inBrowser = await (await tabWithValues()).evaluate(`(${writeAll})(kit.initMemoize)`);
    expect([Object.keys(inBrowser).length, inBrowser]).toEqual([9, JSON.parse(onNode.stdout)]);
  });

  describe('the golden entries', () => {
    async function tabWithGolden() {
      const page = await tabWithValues();
      const entries = [...Object.values(golden).map(({ key, entry }) => [key, entry]), ...Object.entries(golden2)];
      await page.evaluate(async (entries) => {
        const store = kit.indexedDbStore();
        for (const [key, entry] of entries)
          await store.set(
            key,
            Uint8Array.from(atob(entry), (it) => it.charCodeAt(0)),
          );
        globalThis.reader = (name, options) => init({ name: '@shop/App', version: '1.4.0' })(miss, name, options);
      }, entries);
      return page;
    }

    test('of format 1 open, with a Uint8Array for each Buffer', async () => {
      const pairs = await (
        await tabWithGolden()
      ).evaluate(async () => {
        const codec = { encode: (it) => it, decode: (it) => it };
        // This entry's key has a Buffer in it, and a key knows a class by its name.
        const args = values.rich().with(2, class Buffer extends Uint8Array {}.of(1));
        const cases = [
          [reader('json')({ b: 1, a: 2 }), values.json()],
          [reader('rich')(...args), values.rich()],
          [reader('error')(), values.error()],
          [reader('buffer', { version: null })(new URL('a:b')), values.bytes()],
          [reader('codec', { codec })(), 'text'],
          [reader('codec of bytes', { codec })(), Uint8Array.of(1)],
          [reader('con', { key: (n) => [n], version: '../é'.repeat(20) })(1), undefined],
          [reader('webStream')(), values.webStream()],
        ];
        return Promise.all(cases.map(async ([hit, value]) => [await hit.then(show, String), await show(value)]));
      });
      expect(pairs.map(([hit]) => hit)).toEqual(pairs.map(([, value]) => value));
    });

    test('of Node streams open as web streams', async () => {
      const seen = await (
        await tabWithGolden()
      ).evaluate(() =>
        Promise.all(['nodeStream', 'textStream', 'objectStream'].map((name) => reader(name)().then(show))),
      );
      expect(seen).toEqual([
        ['ReadableStream', '', ['Uint8Array', '', 'number 1']],
        ['ReadableStream', '', 'string 01'],
        ['ReadableStream', '', ['Object', '', ['Array', '', 'string n', 'bigint 1']], 'string text'],
      ]);
    });

    test('of format 2 open, but for those of a group', async () => {
      const seen = await (
        await tabWithGolden()
      ).evaluate(async () => {
        const items = await reader('iterable')();
        const steps = [await items.next(), await items.next(), await items.next()].map(({ value }) => value.n ?? value);
        const tagged = reader('tagged', { tags: () => [] });
        const results = [steps.join(), await reader('response')().then(show), await tagged()];
        await tagged.invalidateTag('é');
        return [...results, await tagged().catch(String), await reader('outer')().catch(String)];
      });
      expect(seen).toEqual(['1,text,done', [201, 'Made', 'b', 'body'], 'tagged', 'Error: a miss', 'Error: a miss']);
    });
  });

  test('a stale entry is served while it is refreshed, and an expired one is not', async () => {
    const seen = await inNewTab(async () => {
      let runs = 0;
      const f = init()(() => ++runs, 'f', { maxAge: 60_000, staleWhileRevalidate: 60_000 });
      const results = [await f(), await f()];
      advance(90_000);
      results.push(await f());
      while ((await f()) === 1) await sleep(5);
      advance(150_000);
      return [...results, await f(), errors];
    });
    expect(seen).toEqual([1, 1, 1, 3, []]);
  });

  test('callers who share a long stream each get all of it, however far one falls behind', async () => {
    const seen = await inNewTab(async () => {
      let runs = 0;
      const f = init()(() => (runs++, new Blob([noise(10e6)]).stream()), 'f');
      const digestOf = async (stream) =>
        new Uint8Array(await crypto.subtle.digest('SHA-1', await new Response(stream).arrayBuffer())).join();
      const [first, second] = await Promise.all([f(), f()]);
      const digests = [await digestOf(first), await digestOf(second), await digestOf(await f())];
      return [new Set(digests).size, runs, errors];
    });
    expect(seen).toEqual([1, 1, []]);
  });

  test('what a hit could not give back is returned and reported', async () => {
    const seen = await inNewTab(async () => {
      const unstorable = [new Blob(['a']), document.body, [Object.assign(Uint8Array.of(1), { width: 1 })]];
      const f = init()((i) => unstorable[i], 'f');
      const isSame = [];
      for (const [i, value] of unstorable.entries()) isSame.push((await f(i)) === value);
      return [isSame, await storedBytes(), errors];
    });
    expect(seen).toEqual([[true, true, true], 0, Array(3).fill('ERR_MEMOKIT_UNSTORABLE')]);
  });

  test('the report of a result that is not stored gives the true reason', async () => {
    const messages = await inNewTab(async () => {
      const used = new Response('a');
      await used.text();
      const redirect = await fetch('/status/302', { redirect: 'manual' });
      const results = [new ImageData(1, 1), new Blob(), redirect, used, { page: new Response('a') }];
      const messages = [];
      const f = init({ onError: ({ message }) => messages.push(message) })((i) => results[i], 'f');
      for (const i of results.keys()) await f(i);
      return messages;
    });
    expect(messages).toEqual(
      [
        'ImageData): its class would be lost. Return plain data, or give a codec',
        'Blob): its class would be lost',
        'Response): its type is "opaqueredirect", so its status and body cannot be read',
        'with its body unread',
        '(result.page, an instance of Response): a Response must be the whole result',
      ].map((text) => expect.stringContaining(text)),
    );
  });

  test('without onError, a failing store gets a warning in the console', async () => {
    const warnings = await inNewTab(async () => {
      const warnings = [];
      console.warn = (message) => warnings.push(message);
      delete globalThis.indexedDB;
      const f = kit.initMemoize(undefined, { name: 'app' })((n) => n, 'f');
      await f(1).then(() => f(2));
      return warnings;
    });
    expect(warnings).toEqual([expect.stringContaining('There is no IndexedDB here')]);
  });
});

describeInTabs('arguments in a browser', () => {
  test('a Blob or a File is refused, and the error names the key option, which works', async () => {
    const seen = await inNewTab(async () => {
      const sizeOf = (blob) => blob.size;
      const [file, keyed] = [new File(['ab'], 'a.txt'), init()(sizeOf, 'keyed', { key: ({ name }) => name })];
      const refusals = [new Blob(), file].map((blob) => init()(sizeOf, 'f')(blob).catch(String));
      return [...(await Promise.all(refusals)), await keyed(file)];
    });
    expect(seen).toEqual([
      expect.stringMatching(/Blob.*the key option/),
      expect.stringMatching(/File.*the key option/),
      2,
    ]);
  });

  test("a typed array's indexes are listed only if a property was added to it", async () => {
    const seen = await inNewTab(async () => {
      const { stableKey } = await globalThis.importKeys();
      const pixels = new Uint8ClampedArray(1000);
      const listed = callsOf(Object, 'keys');
      const plain = stableKey(pixels);
      const wasListed = listed.some(([object]) => object === pixels);
      return [plain, wasListed, stableKey(Object.assign(pixels, { width: undefined }))];
    });
    const text = `Uint8ClampedArray(${Array(1000).fill(0)})`;
    expect(seen).toEqual([`[${text}]`, false, `[Extended(${text},{"width":undefined})]`]);
  });
});

describeInTabs('a Response', () => {
  test.each([204, 205, 304])('with the status %d is stored', async (status) => {
    const seen = await inNewTab(async (status) => {
      const { init, errors } = globalThis;
      let runs = 0;
      const get = init()((url) => (runs++, fetch(url)), 'get');
      return [(await get(`/status/${status}`)).status, (await get(`/status/${status}`)).status, runs, errors];
    }, status);
    expect(seen).toEqual([status, status, 1, []]);
  });

  test.each(['persist', 'replay'])(
    'from %s is whole, though a minor collection comes before it is read',
    async (by) => {
      const text = await inNewTab(async (by) => {
        const { init, sleep, gc } = globalThis;
        const { memoizeAsync, replay } = await globalThis.importKit();
        const letters = [...'abcdef'];
        async function pull(controller) {
          await sleep(30);
          if (letters.length === 0) controller.close();
          else controller.enqueue(new TextEncoder().encode(letters.shift()));
        }
        const respond = () => new Response(new ReadableStream({ pull }));
        const get = by === 'persist' ? init()(respond, 'get') : memoizeAsync(respond, { copy: replay });
        const response = await get();
        // Now only this reader keeps a replayed source open.
        if (by === 'replay') get.clear();
        const timer = setInterval(() => gc({ type: 'minor' }), 5);
        await sleep(50);
        return response.text().finally(() => clearInterval(timer));
      }, by);
      expect(text).toBe('abcdef');
    },
  );
});
