import { cacheOf, lruCache, memoizeAsync, memoized, s3FifoCache } from 'memokit';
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
