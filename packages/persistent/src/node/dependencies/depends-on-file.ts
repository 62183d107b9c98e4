import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { check, type Rule } from '@memokit/core';
import { frameForRead, readFile, type FileState, type Origin } from '@memokit/group';
import { tagOf } from '@memokit/keys';
import { ignore } from '../../faults/errors';
import { noticeFile } from './file-changes';
import { isSurelyUnchanged, stateOf } from './file-states';
import { refuseOutsider } from './outsiders';

function isUnchanged(path: string, state: FileState, reader: Origin): boolean {
  if (isSurelyUnchanged(path, state)) return true;
  void stateOf(path).then((now) => noticeFile(reader, path, state.content, now), ignore);
  return false;
}

const aPath: Rule = {
  takes: 'a path or a file URL',
  allows: (path) => (typeof path === 'string' && path !== '') || tagOf(Object(path)) === 'URL',
};

/**
 * Makes the result that a group's member is computing depend on a file's content, on its being missing, or on a
 * folder's listing. Await it before the read.
 */
export async function dependsOnFile(path: string | URL): Promise<void> {
  check('dependsOnFile', path, aPath);
  if (!frameForRead('dependsOnFile', String(path))) return refuseOutsider();
  const absolute = typeof path === 'string' && !path.startsWith('file://') ? resolve(path) : fileURLToPath(path);
  await readFile(absolute, stateOf(absolute), isUnchanged);
}
