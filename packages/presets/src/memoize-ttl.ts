import { checkTtl, openTtl, type TtlOptions, type TtlRequirements } from '@memokit/caches';
import {
  callRules,
  memoizeOn,
  usageOf,
  type AnyFunction,
  type Bound,
  type WithContext,
  type CallOptions,
  type Memoized,
} from '@memokit/core';

type OptionName = keyof TtlOptions | keyof CallOptions<AnyFunction>;

/**
 * Remembers each result of `fn` for a limited time. Pass the time in milliseconds, or the options of `ttlCache`. By
 * default, the number of results has no limit.
 *
 * @example
 * const read = memoizeTtl((path: string) => readFileSync(path, 'utf8'), 60_000);
 * read('motd.txt'); // runs
 * read('motd.txt'); // cached, until a minute has passed
 */
export function memoizeTtl<F extends AnyFunction, Context = unknown, Given extends OptionName = OptionName>(
  fn: F,
  maxAgeOrOptions:
    | number
    | (TtlOptions<Parameters<F>, ReturnType<F>> & CallOptions<F> & WithContext<Context> & TtlRequirements<Given>),
): Bound<F, Context> & Memoized<F>;
export function memoizeTtl<F extends AnyFunction>(
  fn: F,
  maxAgeOrOptions: number | (TtlOptions<Parameters<F>, ReturnType<F>> & CallOptions<F>),
): Memoized<F> {
  const options: Exclude<typeof maxAgeOrOptions, number> =
    typeof maxAgeOrOptions === 'object' ? maxAgeOrOptions : { maxAge: maxAgeOrOptions };
  checkTtl(options, callRules);
  return memoizeOn(fn, options, openTtl(options, usageOf(options)));
}
