import { KeyWriter } from './key-writer';

/**
 * For the `key` option: returns the same string for arguments with the same contents, whatever the order of their
 * properties. Throws a `TypeError` for a value that it cannot read, such as a function or an instance without `toJSON`.
 * Use `createStableKey` for such values.
 *
 * @example
 * const area = memoize((box: { w: number; h: number }) => box.w * box.h, { key: stableKey });
 * area({ w: 2, h: 3 }); // runs
 * area({ h: 3, w: 2 }); // cached
 */
export function stableKey(...args: readonly unknown[]): string {
  return new KeyWriter({}).write(args);
}
