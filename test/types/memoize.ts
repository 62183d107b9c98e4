import {
  externalCache,
  lruCache,
  memoize,
  memoizeByArgument,
  memoizeLru,
  memoizeOne,
  memoizeTtl,
  memoizeWeak,
  replay,
  sameArgs,
  ttlCache,
  weakCache,
  type CacheRecipe,
  type Entry,
  type EqualityFn,
  type LruOptions,
  type Memoized,
  type MemoizedFn,
  type MemoizeOptions,
  type TtlOptions,
} from 'memokit';
import { shallowArgs, stableKey } from 'memokit/keys';
import { expectType } from './expect-type.js';

const first = memoize(<T>(items: T[]): T => items[0]);
expectType<string>()(first(['a']));

declare function parse(text: string): number;
declare function parse(texts: string[]): number[];
expectType<number>()(memoizeLru(parse, 10)('1'));
expectType<number[]>()(memoizeTtl(parse, 10)(['1']));

const isText = memoizeWeak((value: unknown): value is string => typeof value === 'string');
expectType<string[]>()(['a', 1].filter(isText));

declare function load(id: number, locale?: string): Promise<{ name: string }>;
const user = memoize(load, {
  key: (id, locale) => [expectType<number>()(id), expectType<string | undefined>()(locale)].join(),
  equals: ([id], [storedId]) => expectType<number>()(id) === storedId,
  cache: lruCache({
    maxWeight: 10,
    weigh: (value, [id]) => expectType<string>()(value.name).length + expectType<number>()(id),
    onEvict: (value) => void expectType<Promise<{ name: string }>>()(value),
  }),
});
expectType<Promise<{ name: string }> | undefined>()(user.peek(1));
expectType<number>()(user.size());
// @ts-expect-error the controls take the function's arguments
user.delete('1');
// @ts-expect-error and its result
user.set([1], 'name');

memoize(load, { cache: ttlCache({ maxAge: (value) => expectType<string>()(value.name).length }), key: stableKey });
memoizeTtl(load, { maxAge: (value) => expectType<string>()(value.name).length, equals: shallowArgs });
memoizeLru(load, { max: 1, equals: sameArgs });
memoize(load, { cache: externalCache(() => new Map<string, Entry>()) });
const anyFunction = lruCache({ max: 1 });
memoize(load, { cache: anyFunction });
const textOnly = lruCache({ maxWeight: 1, weigh: (text: string) => text.length });
// @ts-expect-error the recipe weighs strings
memoize((n: number) => n, { cache: textOnly });
// @ts-expect-error a bound belongs in the cache
memoize(load, { maxSize: 100 });

// @ts-expect-error an unbounded weak cache cannot count
memoize(load, { cache: weakCache() }).size();
// @ts-expect-error nor can its preset
memoizeWeak(load).size();
memoize(load, { cache: weakCache({ max: 1 }) }).size();
memoizeWeak(load, { max: 1 }).size();
declare const mayHaveMax: { max?: number };
// @ts-expect-error it may have no bound
memoizeWeak(load, mayHaveMax).size();
// @ts-expect-error it may have no bound
memoize(load, { cache: weakCache(mayHaveMax) }).size();
// @ts-expect-error no such option
memoizeWeak(load, { max: 1, maxAge: 1 });
// @ts-expect-error no such option
weakCache({ max: 1, maxAge: 1 });
// @ts-expect-error max is a number
weakCache({ max: '1' });

const nothing: CacheRecipe = () => ({ get: () => undefined, set() {}, delete() {}, clear() {}, size: () => 0 });
memoize(load, { cache: nothing });

function greet(this: { name: string }) {
  return this.name;
}
// @ts-expect-error the context is the function's this
memoizeByArgument(greet, { id: 1 });

const isEqual: EqualityFn<typeof load> = ([id], [lastId]) => id === lastId;
const lastUser = memoizeOne(load, isEqual);
expectType<MemoizedFn<typeof load>>()(lastUser);

// With a context, nobody needs to give a this.
const context = { name: 'a' };
expectType<string>()(memoize(greet, { context })());
expectType<string>()(memoize(greet, { context, cache: weakCache() })());
expectType<string>()(memoizeLru(greet, { context, max: 1 })());
expectType<string>()(memoizeTtl(greet, { context, maxAge: 1 })());
expectType<string>()(memoizeWeak(greet, { context })());
expectType<string>()(memoizeByArgument(greet, context)());
// @ts-expect-error without one, the caller must
memoize(greet)();
// @ts-expect-error a context is the function's this
memoize(greet, { context: { id: 1 } });

export function wrap<F extends (...args: never[]) => unknown>(fn: F, options: MemoizeOptions<F>): Memoized<F> {
  return memoize<F>(memoize(fn, options), options);
}

// @ts-expect-error a weak cache cannot count, aged or not
memoize(load, { cache: ttlCache({ maxAge: 1, cache: weakCache() }) }).size();
memoize(load, {
  cache: ttlCache({ maxAge: (value) => expectType<string>()(value.name).length, cache: lruCache({ max: 1 }) }),
}).size();

declare function count(to: number): Generator<number>;
declare function stream(): AsyncGenerator<string>;
expectType<Generator<number>>()(memoize(count, { copy: replay, maxArgs: 1 })(1));
expectType<AsyncGenerator<string>>()(memoizeLru(stream, { max: 1, copy: replay })());
memoize(load, {
  copy: structuredClone,
  sameResult: (previous, next) => expectType<string>()(previous.name) === next.name,
});
// @ts-expect-error a copy is of the result's type
memoize(load, { copy: (value) => value.name });

declare function download(): Promise<ReadableStream<Uint8Array>>;
expectType<Promise<Response>>()(memoize((url: string) => fetch(url), { copy: replay })('/'));
expectType<Response>()(replay(new Response()));
memoize(async () => ({ page: await fetch('/') }), { copy: ({ page }) => ({ page: replay(page) }) });
memoize(download, { copy: (body) => replay(body) });
declare const words: ReadableStream<string> & AsyncIterable<string>;
replay(words).next();
memoizeWeak<(cart: object) => number>(() => 1, { max: 1 }).size();

// @ts-expect-error an LRU needs a bound
memoizeLru(load, {});
// @ts-expect-error whatever else it is given
memoizeLru(load, { key: (id) => id, onEvict() {} });
// @ts-expect-error and so does its recipe
lruCache({});
// @ts-expect-error inside a call too
memoize(load, { cache: lruCache({ onEvict: (value) => void value }) });
// @ts-expect-error maxWeight needs weigh
lruCache({ maxWeight: 1 });
// @ts-expect-error weigh needs maxWeight
memoizeLru(load, { max: 1, weigh: (value) => value.name.length });
// @ts-expect-error in a ttlCache too
ttlCache({ maxAge: 1, maxWeight: 1 });
// @ts-expect-error and in its preset
memoizeTtl(load, { maxAge: 1, weigh: () => 1 });
// @ts-expect-error the bound belongs in the inner cache
ttlCache({ maxAge: 1, max: 1, cache: weakCache() });
// @ts-expect-error an unknown option is still an error
memoizeLru(load, { max: 1, maxSize: 1 });
// @ts-expect-error a recipe must be called
memoize(load, { cache: lruCache });

// What may be right at run time compiles.
declare const bounds: LruOptions;
declare const ages: TtlOptions;
declare const config: { max?: number };
declare const either: { max: number } | { maxWeight: number; weigh: () => number };
declare const countOrBounds: number | LruOptions;
memoizeLru(load, bounds);
memoizeLru(load, { ...bounds, key: (id) => expectType<number>()(id) });
memoizeLru(load, config);
memoizeLru(load, { max: config.max });
memoizeLru(load, either);
memoizeLru(load, countOrBounds);
memoizeLru(load, { max: 1, maxWeight: undefined });
memoizeLru(load, { maxWeight: 9, weigh: (value) => expectType<string>()(value.name).length });
memoizeLru<typeof load>(load, { max: 1 });
memoizeTtl(load, ages);
lruCache(bounds);
lruCache<[number], string>({ max: 1 });
ttlCache(ages);
ttlCache({ ...bounds, maxAge: 1 });
export const bounded = <Options extends LruOptions>(options: Options) => lruCache(options);
