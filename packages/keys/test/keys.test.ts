import { isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import { shallowArgs, stableKey } from '@memokit/keys';
import fc from 'fast-check';
import stringify from 'fast-json-stable-stringify';
import { heapGrowth } from '../../../test/support/memory';

const nest = (depth, wrap = (inner) => ({ inner })) => Array.from({ length: depth }).reduce(wrap, 1);
const loop = (length) => {
  const nodes = Array.from({ length }, () => ({}));
  nodes.forEach((node, i) => (node.next = nodes[(i + 1) % length]));
  return nodes[0];
};
class Money {
  toJSON() {
    return '5 EUR';
  }
}

describe('stableKey', () => {
  test("plain data has the library's text of the arguments array", () => {
    fc.assert(fc.property(fc.array(fc.jsonValue()), (args) => stableKey(...args) === stringify(args)));
  });

  const distinct = () => [
    ...[
      undefined,
      null,
      NaN,
      Infinity,
      -Infinity,
      1,
      1n,
      '1',
      {},
      [],
      { a: undefined },
      { a: null },
      [undefined],
      [null],
      Array(1),
    ],
    ...[
      new Map(),
      new Set(),
      new Map([[1, 2]]),
      new Map([['1', 2]]),
      new Set([1, 2]),
      new Set([[1, 2]]),
      /a/,
      /a/g,
      /b/,
    ],
    ...[
      new Date(0),
      new Date(NaN),
      new Date(0).toJSON(),
      new URL('https://example.com/'),
      'https://example.com/',
      new URLSearchParams('a=1'),
    ],
    ...[
      Buffer.from([1]),
      Buffer.from([1]).toJSON(),
      Uint8Array.of(1),
      Int8Array.of(1),
      Float64Array.of(NaN),
      BigInt64Array.of(1n),
    ],
    ...[Uint8Array.of(1).buffer, new DataView(Uint8Array.of(9, 1).buffer, 1), loop(1), loop(2), new Money(), '5 EUR'],
    ...[JSON.parse('{"__proto__":1}'), { toJSON: 1 }, Object.assign([], { extra: 1 }), Object.assign([], { extra: 2 })],
  ];

  test('what JSON confuses stays apart, and equals its own copy', () => {
    const keys = distinct().map((value) => stableKey(value));
    expect(new Set(keys).size).toBe(keys.length);
    expect(distinct().map((value) => stableKey(value))).toEqual(keys);
  });

  test('no plain data can have the key of other data', () => {
    for (const value of [undefined, NaN, 1n, new Map(), new Date(0), /a/, Buffer.from('a'), loop(1), new Money()]) {
      expect(() => JSON.parse(stableKey({ value }))).toThrow(SyntaxError);
    }
  });

  test('keys are equal exactly for structurally equal values', () => {
    const { value } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 2 },
        fc.constantFrom(1, '1', 1n, null, undefined, NaN, 'undefined', new Date(1)),
        fc.array(tie('value'), { maxLength: 2 }),
        fc.dictionary(fc.constantFrom('a', 'b'), tie('value'), { noNullPrototype: true }),
        fc.array(fc.constantFrom(1, '1'), { maxLength: 2 }).map((members) => new Set(members)),
        fc.array(fc.tuple(fc.constantFrom(1, '1'), tie('value')), { maxLength: 2 }).map((pairs) => new Map(pairs)),
      ),
    }));
    const values = fc.sample(value, 400).map((sample) => [sample, stableKey(sample)]);
    const wrong = values.filter(([a, keyA]) => values.some(([b, keyB]) => (keyA === keyB) !== isDeepStrictEqual(a, b)));
    expect(wrong).toEqual([]);
  });

  test('order, sharing and realm make no difference', () => {
    const shared = { x: undefined };
    expect(stableKey({ a: shared, b: shared }, new Set([1, 2]))).toBe(
      stableKey({ b: { x: undefined }, a: { x: undefined } }, new Set([2, 1])),
    );
    const source = '({ list: [new Date(1), new Map([[1, /a/]])] })';
    expect(stableKey(runInNewContext(source))).toBe(stableKey({ list: [new Date(1), new Map([[1, /a/]])] }));
  });

  test.each([
    () => new Date(0),
    () => /a/,
    () => new Map(),
    () => new Set(),
    () => [],
    () => new URL('a:b'),
    () => new (class Link extends URL {})('a:b'),
    () => new URLSearchParams(),
    () => new Headers(),
    () => new ArrayBuffer(1),
    () => new DataView(new ArrayBuffer(1)),
    () => new Float32Array(2),
    () => Buffer.alloc(5000),
    () => ({ toJSON: () => 1 }),
  ])('a property that was added counts: %s', (make) => {
    const additions = [{}, { shape: 1 }, { shape: 2 }, { [Symbol.for('shape')]: 1 }];
    expect(new Set(additions.map((added) => stableKey(Object.assign(make(), added)))).size).toBe(4);
  });

  test('a pattern that is part of the way through a text is another pattern', () => {
    expect(stableKey(Object.assign(/a/g, { lastIndex: 1 }))).not.toBe(stableKey(/a/g));
  });

  test("a Date subclass's own offset counts, wherever it is kept", () => {
    class Zoned extends Date {
      #offset;
      constructor(offset) {
        super(0);
        this.#offset = offset;
      }
      getTimezoneOffset() {
        return this.#offset;
      }
    }
    expect(stableKey(new Zoned(60))).not.toBe(stableKey(new Zoned(120)));
  });

  test('an object whose prototypes hold nothing is plain data', () => {
    expect(stableKey(Object.assign(Object.create(Object.create(null)), { a: 1 }))).toBe('[{"a":1}]');
  });

  test('a getter is read once', () => {
    let reads = 0;
    expect(stableKey(Object.defineProperty({}, 'n', { get: () => ++reads, enumerable: true }))).toBe('[{"n":1}]');
  });

  test('long binary data has the text that short data has', () => {
    for (const length of [8191, 8192, 8193, 16_384, 20_000]) {
      const bytes = Uint8Array.from({ length }, (_, i) => i);
      expect(stableKey(bytes)).toBe(`[Uint8Array(${bytes.join()})]`);
    }
  });

  test('ever new property names do not pile up', async () => {
    const growth = await heapGrowth(() => {
      for (let i = 0; i < 20_000; i++) stableKey({ id: 1, [`${i}`.padStart(200, 'x')]: 1 }, { [`k${i}`]: 1 });
    });
    expect(growth).toBeLessThan(2e6);
  });

  test.each([
    [[1, { filter: { test() {} } }], 'args[1].filter.test is a function'],
    [[{ 'a b': [Symbol('s')] }], 'args[0]["a b"][0] is a symbol'],
    [[{ [Symbol('gt')]: 1 }], 'args[0][Symbol(gt)] has a symbol'],
    [[new Map([['k', new (class Client {})()]])], 'args[0].values()[0] is an instance of Client'],
    [[new (class Bag extends Map {})()], 'instance of Bag'],
    [[Object.create({ inherited: 1 })], 'args[0] is an instance'],
    [[new WeakMap()], 'instance of WeakMap'],
    [[Promise.resolve()], 'instance of Promise'],
  ])('what has no structure is a TypeError with its path: %#', (args, message) => {
    expect(() => stableKey(...args)).toThrow(TypeError);
    expect(() => stableKey(...args)).toThrow(message);
  });

  test.each([
    (inner) => ({ inner }),
    (inner) => [inner],
    (inner) => new Set([inner]),
    (inner) => new Map([[1, inner]]),
  ])('nesting ends at 1,000 levels: %s', (wrap) => {
    expect(stableKey(nest(1000, wrap)).length).toBeGreaterThan(2000);
    for (const depth of [1001, 100_000])
      expect(() => stableKey(nest(depth, wrap))).toThrow('nested more than 1000 levels');
  });

  test('shared parts that would blow up the key are an error, and ordinary sharing is not', () => {
    expect(() => stableKey(nest(60, (inner) => [inner, inner]))).toThrow(/repeats shared parts/);
    expect(() => stableKey(Array(10_000).fill({ text: 'x'.repeat(100_000) }))).toThrow(/repeats shared parts/);
    expect(() => stableKey(Array(1e9))).toThrow(RangeError);
    const owner = { name: 'a', roles: ['b', 'c'] };
    expect(stableKey(Array.from({ length: 20_000 }, (_, id) => ({ id, owner }))).length).toBeGreaterThan(500_000);
  });
});

test.each([
  [[{ a: 1, b: NaN }, 2], [{ b: NaN, a: 1 }, 2], true],
  [[[1, 2]], [[1, 2]], true],
  [[NaN], [NaN], true],
  [[{ a: {} }], [{ a: {} }], false],
  [[{ a: undefined }], [{ b: undefined }], false],
  [[{ a: 1 }], [{ a: 1, b: 2 }], false],
  [[{ [Symbol.iterator]: 1 }], [{ [Symbol.iterator]: 2 }], false],
  [[[]], [{ length: 0 }], false],
  [[new Date(1)], [new Date(2)], false],
  [[new Map([[1, 2]])], [new Map()], false],
  [[null], [{}], false],
  [[1], [1, undefined], false],
])('shallowArgs(%j, %j) is %s', (a, b, expected) => {
  expect([shallowArgs(a, b), shallowArgs(b, a)]).toEqual([expected, expected]);
});

test('shallowArgs takes an argument that can no longer be read for different', () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  expect([shallowArgs([{}], [proxy]), shallowArgs([[]], [proxy])]).toEqual([false, false]);
});

test('a Date that was made under fake timers has the key of a real one', () => {
  // The fake timers of Vitest and Sinon replace `Date` by such a class.
  class ClockDate extends Date {}
  expect(stableKey(new ClockDate(5))).toBe(stableKey(new Date(5)));
});
