import { atOnce } from './answers';
import { unlessRevoked } from './unreadable';

/** Wraps a user's comparison: a promise as the answer is an error, and a revoked proxy counts as different. */
export const comparisonBy =
  <T>(option: string, compare: (a: T, b: T) => boolean) =>
  (a: T, b: T): boolean =>
    atOnce(option, unlessRevoked(compare, a, b));
