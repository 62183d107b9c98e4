import type { Rule } from '@memokit/core';

/** The options of a store that holds a whole entry in memory. */
export interface BufferingOptions {
  /** The largest entry to store. A larger result goes to its caller unstored. Default: 32 MiB. */
  maxBytes?: number;
}

export const aText: Rule = ['a string', (value) => typeof value === 'string'];

/** The default `storeTimeout` across the internet, which leaves an SDK time for its own retries. */
export const CLOUD_TIMEOUT = 15_000;
