// Real folders, for the tests of files.
import { mkdirSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { dependsOnFile } from '@memokit/persistent';
import { until } from '../../../test/support/async';
import { temporaryFolder } from '../../../test/support/processes';

export function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** A new folder with these files. It gives a function from a name to its path. */
export function folderWith(files = {}) {
  const folder = realpathSync(temporaryFolder());
  for (const [name, text] of Object.entries(files)) write(join(folder, name), text);
  return (name = '.') => join(folder, name);
}

export function textAt(path) {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return 'missing';
  }
}

export const read = (path) => dependsOnFile(path).then(() => textAt(path));

/** The disk's clock moves in steps, and cannot be faked. After this, a change gets a later time than all before. */
export function untilDiskClockMoves() {
  const probe = folderWith()('probe');
  const now = () => (writeFileSync(probe, 'now'), statSync(probe).ctimeMs);
  const start = now();
  return until(() => now() > start);
}

/** Makes the files that were just written count as old. */
export function later(ms = 60_000) {
  const time = Date.now() + ms;
  jest.spyOn(Date, 'now').mockReturnValue(time);
}
