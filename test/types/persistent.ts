import { lruCache, weakCache } from 'memokit';
import { inspect, type Report } from 'memokit/inspect';
import initMemoize, { fileStore, memoryStore, type Persist, type Store } from 'memokit/persistent';
import { redisStore } from 'memokit/stores/redis';
import { s3Store } from 'memokit/stores/s3';
import { clearAll } from 'memokit/testing';
import { expectType } from './expect-type.js';

declare const client: { send(): void; sendCommand(): void };
const stores: Store[] = [fileStore(), memoryStore(), s3Store({ client, bucket: 'b' })];
const persist: Persist = initMemoize(stores[0], {
  version: null,
  lock: redisStore(client),
  memory: lruCache({ max: 1 }),
});

const report = persist((year: number) => ({ year, life: 1 }), 'report', {
  key: (year) => expectType<number>()(year),
  maxAge: (value) => expectType<number>()(value.life),
  codec: { encode: JSON.stringify, decode: JSON.parse },
});
expectType<Promise<{ year: number; life: number }>>()(report(2026));
expectType<Promise<boolean>>()(report.has(2026));
// @ts-expect-error the controls take the function's arguments
report.delete('2026');
// @ts-expect-error a function needs a name
persist(() => 1);
expectType<Promise<string>>()(persist(async <T>(items: T[]) => items[0], 'first')(['a']));

expectType<() => void>()(clearAll);
// @ts-expect-error it has no options
memoryStore({ max: 1 });

const first = inspect(<T>(items: T[]): T => items[0], { verify: 0.1, key: (items) => items.length });
expectType<string>()(first(['a']));
expectType<Report>()(first.report());
// @ts-expect-error an unbounded weak cache cannot count
inspect(Math.abs, { cache: weakCache() }).size();
