import { ttlRecipe, type TtlOptions } from '@memokit/caches';
import { callRules, createEngine, type AnyFunction, type CallOptions, type Memoized } from '@memokit/core';

/** Remembers each result for `maxAge` milliseconds, or as the options of `ttlCache` say. */
export function memoizeTtl<F extends AnyFunction>(
  fn: F,
  maxAgeOrOptions: number | (TtlOptions<Parameters<F>, ReturnType<F>> & CallOptions<F>),
): Memoized<F> {
  const options: Exclude<typeof maxAgeOrOptions, number> =
    typeof maxAgeOrOptions === 'object' ? maxAgeOrOptions : { maxAge: maxAgeOrOptions };
  return createEngine(fn, options, ttlRecipe(options, callRules)(options));
}
