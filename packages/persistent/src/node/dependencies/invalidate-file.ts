import { check } from '@memokit/core';
import { announce, workingFolder } from '@memokit/group';
import { noteReported } from './file-changes';
import { outdateReaders } from './live-files';
import { aPath, pathFrom, textOf } from './paths';
import { meaningsOf } from './ways';

/**
 * For a watcher: has the members in memory look again at once at a path, at the folders above it and at what is under
 * it. Then it calls the subscribers of each group that has used `dependsOnFile`. Results of untouched files are kept.
 *
 * @example
 * group.subscribe(() => build());
 * watch('pages', { recursive: true }, (_, name) => invalidateFile(join('pages', name ?? '')));
 */
export function invalidateFile(path: string | URL): void {
  check('invalidateFile', path, aPath);
  const absolute = pathFrom(workingFolder(), textOf(path));
  const meanings = meaningsOf(absolute);
  for (const each of new Set([absolute, ...meanings])) noteReported(each);
  announce(outdateReaders(meanings));
}
