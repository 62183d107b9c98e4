import { check, checkOptions, type Rules } from '@memokit/core';

/** The options of a store that holds a whole entry in memory. */
export interface BufferingOptions {
  /** The size of the largest entry, in bytes. A larger result is returned but not stored. Default: 32 MiB. */
  maxBytes?: number;
}

/** The default `storeTimeout` across the internet, which leaves an SDK time for its own retries. */
export const CLOUD_TIMEOUT = 15_000;

/** Checks options of which some must be given. */
export function checkRequired(options: object, required: Rules, optional: Rules = {}): void {
  checkOptions(options, { ...required, ...optional });
  for (const [name, rule] of Object.entries(required)) check(name, Reflect.get(options, name), rule);
}
