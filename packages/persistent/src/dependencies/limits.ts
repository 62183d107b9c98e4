import { failure } from '../faults/errors';

/** Each hit asks the store for all of an entry's tags. */
const MOST_TAGS = 50_000;
/** Tags, files and calls together. The menu of a site may read several for each of 100,000 pages. */
const MOST_DEPENDENCIES = 500_000;
const DEEPEST_REFERENCES = 10_000;

/** The error for a result of this function that depends on too much to be stored, if it does. */
export function excessIn(name: string, tags: number, size = tags, depth = 0): Error | undefined {
  const tooLarge = (problem: string, limit: number) =>
    failure('TOO_LARGE', `A result of ${name} is not stored: ${problem}, and the limit is ${limit}`);
  if (tags > MOST_TAGS) return tooLarge(`it has ${tags} tags`, MOST_TAGS);
  if (size > MOST_DEPENDENCIES) return tooLarge(`it has ${size} dependencies`, MOST_DEPENDENCIES);
  if (depth > DEEPEST_REFERENCES) return tooLarge(`its persisted calls are ${depth} deep`, DEEPEST_REFERENCES);
}
