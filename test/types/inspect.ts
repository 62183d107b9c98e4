import { lruCache, replay, weakCache, type AsyncOptions } from 'memokit';
import { inspect, type Report } from 'memokit/inspect';
import { expectType } from './expect-type.js';

declare function price(this: { vat: number }, net: number): number;
expectType<number>()(inspect(price, { context: { vat: 0.2 } })(1));
expectType<number>()(inspect(price, { context: { vat: 0.2 }, cache: weakCache(), verify: 1 })(1));
// @ts-expect-error without a context, it needs its this
inspect(price, { verify: 1 })(1);
// @ts-expect-error the context is the function's this
inspect(price, { context: { rate: 0.2 } });

declare function words(text: string): Generator<string>;
const inspected = inspect(words, { maxArgs: 1, copy: replay });
expectType<Generator<string>[]>()(['a b'].map(inspected));
expectType<Report>()(inspected.report());
expectType<number>()(inspected.report().verification.stale);

declare function load(id: number): Promise<{ name: string }>;
inspect(load, { copy: structuredClone, sameResult: (a, b) => expectType<string>()(a.name) === b.name });
// @ts-expect-error without an option of memoizeAsync, it has the controls of memoize
inspect(load, { verify: 1 }).refresh(1);

declare function fetchUser(id: string, signal: AbortSignal): Promise<{ team: string }>;
const user = inspect(fetchUser, {
  cache: lruCache({ max: 10 }),
  abortable: true,
  key: (...args) => expectType<[id: string]>()(args).join(),
  tags: ({ team }, [id]) => [expectType<string>()(team), expectType<string>()(id)],
  verify: 0.1,
});
expectType<Promise<{ team: string }>>()(user('ada'));
expectType<Promise<{ team: string }>>()(user.refresh('ada', AbortSignal.timeout(1)));
expectType<number>()(user.invalidateTag('core') + user.stats().hits + user.size());
expectType<number | undefined>()(user.report().async?.joined);

expectType<Promise<number>>()(inspect(price, { context: { vat: 0.2 }, maxAge: Infinity })(1));
expectType<number>()(inspect(load, { tags: ({ name }) => [expectType<string>()(name)] }).invalidateTag('a'));
const shared = { maxAge: 1000, cacheRejections: true };
expectType<number>()(inspect(load, shared).stats().runs);
declare const declared: AsyncOptions<typeof load>;
expectType<number>()(inspect(load, declared).stats().runs);
// @ts-expect-error a weak cache has no size
inspect(load, { maxAge: 1, cache: weakCache() }).size();
// @ts-expect-error maxAge is a number
inspect(load, { maxAge: '1s' });
