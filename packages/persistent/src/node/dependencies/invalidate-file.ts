import { check } from '@memokit/core';
import { announce, workingFolder } from '@memokit/group';
import { noteReported } from './file-changes';
import { outdateReaders } from './live-files';
import { aPath, pathFrom, textOf } from './paths';
import { meaningsOf } from './ways';

/**
 * Tells memokit that a path may have changed. Call it from a file watcher. Results in memory that depend on the path,
 * on a folder above it or on anything under it are checked again on their next call. They are kept if their files have
 * not changed. The subscribers of each group that has used `dependsOnFile` are called too.
 *
 * @example
 * import { readFile, writeFile } from 'node:fs/promises';
 *
 * const group = createGroup();
 * async function readText(path: string) {
 *   await dependsOnFile(path);
 *   return readFile(path, 'utf8');
 * }
 * const text = memoizeAsync(readText, { group });
 * await text('notes.txt'); // runs
 * await writeFile('notes.txt', 'new text');
 * invalidateFile('notes.txt');
 * await text('notes.txt'); // runs again
 */
export function invalidateFile(path: string | URL): void {
  check('invalidateFile', path, aPath);
  const absolute = pathFrom(workingFolder(), textOf(path));
  const meanings = meaningsOf(absolute);
  for (const each of new Set([absolute, ...meanings])) noteReported(each);
  announce(outdateReaders(meanings));
}
