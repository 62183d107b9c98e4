import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const findProgram = (name, more = []) =>
  [...process.env.PATH.split(delimiter), ...more].map((folder) => join(folder, name)).find(existsSync);

/** `describe`, if a tool is there. Otherwise the tests are skipped with a word on how to get it, or fail in CI. */
export function describeWith(isThere, what, howToGet) {
  if (isThere) return describe;
  const message = `The tests that need ${what} cannot run. ${howToGet}`;
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`Skipped: ${message}\n`);
  return describe.skip;
}
