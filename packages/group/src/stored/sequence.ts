import { context } from '../context';

/** A number above the `startedAt` of every run so far, and below that of every later one. */
export const momentNow = (): number => ++context().sequence;
