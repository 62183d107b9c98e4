import {
  cacheOf,
  lruCache,
  memoize,
  memoizeAsync,
  memoized,
  s3FifoCache,
  weakCache,
  type AsyncMemoized,
  type AsyncOptions,
} from 'memokit';
import memoizeOneAsync, { type MemoizeOneOptions } from 'memokit/one-async';
import { requestCache, withRequestScope } from 'memokit/request';
import { expectType } from './expect-type.js';

declare function load(id: number, signal?: AbortSignal): Promise<{ life: number }>;
const token = memoizeAsync(load, {
  cache: requestCache(s3FifoCache({ max: 10 })),
  maxAge: (value, [id]) => expectType<number>()(value.life) + expectType<number>()(id),
  tags: (_, [id]) => [id.toFixed()],
  abortable: true,
});
expectType<Promise<{ life: number }>>()(token.refresh(1));
token.deleteWhere(([id], value) => expectType<number>()(id) > value.life);
// @ts-expect-error the controls take the function's arguments
token.refresh('1');
memoizeAsync(load, { cache: lruCache({ maxWeight: 9, weigh: (value) => expectType<number>()(value.life) }) });

expectType<Promise<number>>()(memoizeAsync((text: string) => text.length)('a'));
expectType<Promise<string>>()(memoizeAsync(async <T>(items: T[]) => items[0])(['a']));
expectType<Promise<string>>()(memoizeOneAsync(async <T>(items: T[]) => items[0])(['a']));
expectType<Promise<number>>()(memoizeOneAsync((n: number) => n, undefined, {} satisfies MemoizeOneOptions)(1));
expectType<number>()(withRequestScope(() => Math.random()));

class Shop {
  @memoized({ key: (id: number) => id })
  price(id: number): number {
    return id;
  }
  @memoized()
  get title(): string {
    return '';
  }
  @memoized({ maxAge: 10 })
  static async open(): Promise<void> {}
}
expectType<number | undefined>()(cacheOf(new Shop(), 'price').peek(1));
expectType<string | undefined>()(cacheOf(new Shop(), 'title').peek());

export class Search {
  private readonly page = 1;

  @memoized()
  search(query: string): string[] {
    return [query];
  }
  @memoized({ maxAge: 10 })
  async fetch(id: number): Promise<number> {
    return id + this.page;
  }
  @memoized()
  get all(): string[] {
    return [];
  }
  reset(): void {
    cacheOf(this, 'search').delete('a');
    expectType<string[] | undefined>()(cacheOf(this, 'search').peek('a'));
    expectType<string[] | undefined>()(cacheOf(this, 'all').peek());
    cacheOf(this, 'fetch').refresh?.(1);
    // @ts-expect-error the controls take the method's arguments
    cacheOf(this, 'search').delete(1);
  }
}

export function repository<K, V>(fn: (key: K) => Promise<V>, key: K, value: V) {
  const loaded = memoizeAsync(fn, { maxAge: 1 });
  loaded.set([key], value);
  return [loaded.delete(key), loaded(key) satisfies Promise<V>, loaded.refresh(key), loaded.has(key)];
}

export function wrap<F extends (...args: never[]) => Promise<unknown>>(
  fn: F,
  options: AsyncOptions<F>,
): AsyncMemoized<F> {
  return memoizeAsync(fn, options);
}

declare function strict(id: number, signal: AbortSignal): Promise<string>;
const lenient = memoizeAsync(strict, { abortable: true, key: (id) => expectType<number>()(id) });
expectType<Promise<string>>()(lenient(1));
expectType<Promise<string>>()(lenient(1, AbortSignal.abort()));
lenient.delete(1);
// @ts-expect-error without abortable, nobody supplies the signal
memoizeAsync(strict)(1);
// @ts-expect-error key is never given the signal
memoizeAsync(strict, { abortable: true, key: (id: number, signal: AbortSignal) => signal.aborted || id });
// @ts-expect-error not even an optional one
memoizeAsync(load, { key: (id, signal) => signal?.aborted ?? id, abortable: true });
declare function paged(id: number, page?: number, signal?: AbortSignal): Promise<string>;
memoizeAsync(paged, {
  abortable: true,
  key: (id, page) => expectType<number>()(id) + (expectType<number | undefined>()(page) ?? 0),
});

// @ts-expect-error an unbounded weak cache cannot count
memoizeAsync(load, { cache: weakCache() }).size();
// @ts-expect-error nor can one for each request
memoize(load, { cache: requestCache(weakCache()) }).size();
memoizeAsync(load, { cache: requestCache(weakCache({ max: 1 })) }).size();

// The type of another library's option is the advice that the compiler prints.
type Given = NonNullable<Parameters<typeof memoizeAsync>[1]>;
expectType<'use maxAge' | undefined>()(({} as Given).ttl);
// @ts-expect-error ttl is maxAge here
memoizeAsync(load, { ttl: 5 });
// @ts-expect-error and on the decorator
memoized({ ttl: 5 });
// @ts-expect-error a misspelt option
memoizeAsync(load, { maxage: 5 });
memoizeAsync(load).size();
memoizeAsync(load, { cache: lruCache({ max: 1 }) }).size();

async function named(this: { name: string }) {
  return this.name;
}
expectType<Promise<string>>()(memoizeAsync(named, { context: { name: 'a' } })());
memoizeAsync((url: string) => fetch(url), { copy: (response) => response.clone() });
