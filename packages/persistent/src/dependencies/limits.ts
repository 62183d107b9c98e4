import { failure } from '../faults/errors';

const MOST_DEPENDENCIES = 50_000;
const DEEPEST_REFERENCES = 10_000;

/** The error for a result of this function that depends on too much to be stored, if it does. */
export function excessIn(name: string, size: number, depth = 0): Error | undefined {
  const tooLarge = (problem: string, limit: number) =>
    failure('TOO_LARGE', `A result of ${name} is not stored: ${problem}, and the limit is ${limit}`);
  if (size > MOST_DEPENDENCIES) return tooLarge(`it has ${size} dependencies`, MOST_DEPENDENCIES);
  if (depth > DEEPEST_REFERENCES) return tooLarge(`its persisted calls are ${depth} deep`, DEEPEST_REFERENCES);
}
