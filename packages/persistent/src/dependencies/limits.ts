import { failure } from '../faults/errors';

const MOST_DEPENDENCIES = 50_000;

/** The error for a result of this function that depends on too much to be stored, if it does. */
export function excessIn(size: number, name: string): Error | undefined {
  if (size <= MOST_DEPENDENCIES) return;
  const problem = `it has ${size} dependencies, and the limit is ${MOST_DEPENDENCIES}`;
  return failure('TOO_LARGE', `A result of ${name} is not stored: ${problem}`);
}
