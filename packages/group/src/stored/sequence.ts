import { context } from '../context';

/** A number above the `startedAt` of every run so far, and below that of every later one. */
export const momentNow = (): number => ++context().sequence;

/** How many invalidations by tag this process has seen. */
export const invalidationCount = (): number => context().changes;
