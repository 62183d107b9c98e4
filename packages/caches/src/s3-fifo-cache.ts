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
  /** Hears of each entry that leaves, with what the function returned. It may use the cache. */
  onEvict?: OnEvict<A, V>;
}

/** Keeps what is used again, whatever one-off keys stream past, by S3-FIFO (Yang et al., SOSP 2023). */
export function s3FifoCache<A extends Args = Args, V = unknown>(options: S3FifoOptions<A, V>): CacheRecipe<A, V> {
  if (options === undefined) refuseUncalled('s3FifoCache', '{ max }');
  checkOptions(options, { max: aCount, onEvict: aFunction });
  const { max, onEvict } = options;
  check('max', max, aCount);
  const description = { name: 's3FifoCache', options: { max, onEvict } };
  return defineRecipe((usage) => new Table({ max, policy: new S3FifoPolicy(max, usage), onEvict }, usage), description);
}
