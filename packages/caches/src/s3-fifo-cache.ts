import {
  aCount,
  aFunction,
  check,
  checkOptions,
  defineRecipe,
  refuseUncalled,
  type Args,
  type CacheRecipe,
} from '@memokit/core';
import type { OnEvict } from './table/eviction-callbacks';
import { S3FifoPolicy } from './table/s3-fifo-policy';
import { Table } from './table/table';

/** The options of `s3FifoCache`. */
export interface S3FifoOptions<A extends Args = Args, V = unknown> {
  /** The most entries to keep. */
  max: number;
  /** Called for each entry that leaves the cache, with the function's result. It may use the cache. Default: none. */
  onEvict?: OnEvict<A, V>;
}

/**
 * A cache of up to `max` entries that prefers the entries which are used repeatedly, so a flood of one-off keys does
 * not push them out. The algorithm is S3-FIFO (Yang et al., SOSP 2023).
 *
 * @example
 * const square = memoize((n: number) => n * n, { cache: s3FifoCache({ max: 1000 }) });
 * square(2); // runs
 * square(2); // cached
 */
export function s3FifoCache<A extends Args = Args, V = unknown>(options: S3FifoOptions<A, V>): CacheRecipe<A, V> {
  if (options === undefined) refuseUncalled('s3FifoCache', '{ max }');
  checkOptions(options, { max: aCount, onEvict: aFunction });
  const { max, onEvict } = options;
  check('max', max, aCount);
  const description = { name: 's3FifoCache', options: { max, onEvict } };
  return defineRecipe((usage) => new Table({ max, policy: new S3FifoPolicy(max, usage), onEvict }, usage), description);
}
