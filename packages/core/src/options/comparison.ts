import { atOnce } from './answers';
import { unlessRevoked } from './unreadable';

/** A user's comparison, held to the rules: it answers at once, and what it can no longer read is different. */
export const comparisonBy =
  <T>(option: string, compare: (a: T, b: T) => boolean) =>
  (a: T, b: T): boolean =>
    atOnce(option, unlessRevoked(compare, a, b));
