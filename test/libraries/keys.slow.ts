import { node } from '../support/processes';
import { CASES } from './keys-cases';

const IMPORTS = `
  import { memoize } from '../../dist/index.js';
  import { createStableKey, shallowArgs, stableKey } from '../../dist/keys.js';
  import memoizeOneAsync from '../../dist/one-async.js';`;

/** The value of `result` after the source has run in a new process. */
async function resultOf(source, TZ = 'UTC') {
  const program = `${IMPORTS}\n${source}\nconsole.log(JSON.stringify(result));`;
  return JSON.parse(
    await node(['--input-type=module', '-e', program], { cwd: __dirname, env: { ...process.env, TZ } }),
  );
}

describe('values of libraries', () => {
  const source = `${CASES}
    const isHit = (first, second, f = memoizeOneAsync(() => {})) => f(first) === f(second);
    const keysOf = (values) => values.map((value) => stableKey(value));
    const result = { local: keysOf([dayjs(TIME), moment(TIME), DateTime.fromMillis(TIME)]), data: keysOf(data()) };
    result.golden = keysOf([
      new Decimal('1.5'), new Big('1.5'), new BigNumber('1.5'), new ObjectId('a'.repeat(24)), new UTCDate(0),
      Temporal.PlainDate.from('2024-01-01'), I.Map({ b: I.List([1]), a: I.Set([2, 1]) }), observable(new Map([[1, 2]])),
      dayjs.utc(0), moment.utc(0), inUtc(), new TZDate(0, 'Asia/Tokyo'), I.Map([[1, 2]]), Point(), new Coarse(1),
    ]);
    for (const [library, make] of Object.entries(cases)) {
      const hits = make().map((a) => make().flatMap((b, i) => (isHit(a, b) ? [i] : [])));
      result[library] = { keys: keysOf(make()), again: keysOf(make()), hits };
    }`;
  let here, elsewhere;
  beforeAll(async () => {
    [here, elsewhere] = await Promise.all([resultOf(source), resultOf(source, 'America/Sao_Paulo')]);
  });

  describe.each([
    ...['Day.js', 'Moment', 'Luxon', 'date-fns', '@js-temporal/polyfill', 'temporal-polyfill', 'decimals', 'BSON'],
    ...['Immutable.js', 'Immer', 'Vue', 'MobX', 'Sequelize'],
  ])('%s', (library) => {
    test('equal values have one key, also in another process and zone, and different values have two', () => {
      const { keys, again } = here[library];
      expect([again, elsewhere[library].keys, [...new Set(keys)]]).toEqual([keys, keys, keys]);
    });

    test('memoizeOneAsync hits on equal values alone', () => {
      const { hits } = here[library];
      // MobX's own Map and Set classes may hide state.
      const isOpaque = (i) => library === 'MobX' && i % 4 >= 2;
      expect(hits).toEqual(hits.map((_, i) => (isOpaque(i) ? [] : [i])));
    });
  });

  test("a date in the process's own zone has another key in another zone, where it is another day", () => {
    expect(new Set([...here.local, ...elsewhere.local]).size).toBe(6);
  });

  test('drafts and reactive proxies have the keys of their data', () => {
    expect([here.Immer.keys, here.Vue.keys]).toEqual([here.data, here.data]);
  });

  // Stored entries are found by these texts. The first eight are those of the first release.
  test('keys stay as they are', () => {
    expect(here.golden).toEqual([
      '[Instance("Decimal","1.5")]',
      '[Instance("Object","1.5")]',
      '[Instance("BigNumber","1.5")]',
      '[Instance("ObjectId","aaaaaaaaaaaaaaaaaaaaaaaa")]',
      '[Instance("UTCDate","1970-01-01T00:00:00.000Z")]',
      '[Instance("PlainDate","2024-01-01")]',
      '[Instance("Map",{"a":Instance("Set",[2,1]),"b":Instance("List",[1])})]',
      '[Instance("ObservableMap",[[1,2]])]',
      '[Instance("M","1970-01-01T00:00:00.000Z",{"locale":"en","offset":0,"time":0,"utc":true,"zone":"local"})]',
      '[Instance("Moment","1970-01-01T00:00:00.000Z",{"locale":"en","offset":0,"time":0,"zone":"fixed"})]',
      '[Instance("DateTime","2023-11-14T22:13:20.000Z",{"invalid":null,"locale":["en-US",null,null,null],"time":1700000000000,"zone":["fixed","UTC"]})]',
      '[Instance("TZDate","1970-01-01T09:00:00.000+09:00",Offset(-540),{"internal":Date(32400000),"timeZone":"Asia/Tokyo"})]',
      '[Entries("Map",1:2)]',
      '[Instance("Record",{"x":0},{"record":"Point"})]',
      '[Instance("Decimal","1",{"precision":5})]',
    ]);
  });
});

test.each([
  [
    'Fastify',
    `import Fastify from 'fastify';
    const app = Fastify().get('/:id', async (request) => keysOf(request));
    const url = await app.listen({ port: 0, host: '127.0.0.1' });
    const close = () => app.close();`,
  ],
  [
    'Express',
    `import { once } from 'node:events';
    import express from 'express';
    const server = express().get('/:id', (request, response) => response.json(keysOf(request))).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const url = 'http://127.0.0.1:' + server.address().port;
    const close = () => server.close();`,
  ],
])("%s's query, params and headers are plain data", async (_, serve) => {
  const [first, same, other] = await resultOf(`
    const keysOf = ({ query, params, headers }) =>
      [stableKey(query, params), stableKey(headers), shallowArgs([query, params], [{ ...query }, { ...params }])];
    ${serve}
    const result = [];
    for (const [path, user] of [['/7?a=1&b=2', 'ann'], ['/7?b=2&a=1', 'ann'], ['/8', 'bob']]) {
      result.push(await (await fetch(url + path, { headers: { user } })).json());
    }
    await close();`);
  expect(first).toEqual(['[{"a":"1","b":"2"},{"id":"7"}]', expect.stringContaining('"user":"ann"'), true]);
  expect([same, other]).toEqual([first, ['[{},{"id":"8"}]', first[1].replace('ann', 'bob'), true]]);
});

test('a finished Immer draft is a miss for both comparisons', async () => {
  const result = await resultOf(`
    import { enableMapSet, produce } from 'immer';
    enableMapSet();
    const result = [];
    for (const make of [(n) => ({ n }), (n) => [n], (n) => new Map([[n, n]])]) {
      let runs = 0;
      for (const f of [memoize(() => ++runs, { equals: shallowArgs }), memoizeOneAsync(() => ++runs)]) {
        for (const n of [1, 2]) produce(make(n), (draft) => void f(draft));
        result.push(await f(make(3)));
      }
    }`);
  expect(result).toEqual([3, 6, 3, 6, 3, 6]);
});

test("Sequelize's fn and col are read as classes", async () => {
  const keys = await resultOf(`
    import { col, fn, Utils } from 'sequelize';
    const key = createStableKey({ classes: [Utils.SequelizeMethod] });
    const result = ['a', 'a', 'b'].map((name) => key(fn('lower', col(name))));`);
  expect([keys[0] === keys[1], keys[0] === keys[2]]).toEqual([true, false]);
});
