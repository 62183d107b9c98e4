import { memoize, memoizeLru, memoizeOne, memoizeWeak, type LiteMemoized } from 'memokit/lite';

const first = memoize(<T>(list: T[]) => list[0]);
first([1]) satisfies number | undefined;

const format: LiteMemoized<(locale: string) => string> = memoizeLru((locale: string) => locale, 500);
format.has('en') satisfies boolean;
format.delete('en') satisfies boolean;
memoizeOne((n: number) => n).clear();

// @ts-expect-error -- the arguments are those of the function
format.has(1);
// @ts-expect-error -- only the full presets have it
format.peek('en');
// @ts-expect-error -- options need the full preset
memoizeWeak((cart: object) => cart, { max: 1 });
// @ts-expect-error -- the same
memoizeLru((n: number) => n, { max: 1 });
