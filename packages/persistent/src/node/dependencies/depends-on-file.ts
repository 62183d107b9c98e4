import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { check, type Rule } from '@memokit/core';
import { currentFrame, expireAt, originOf, type Node, type Origin } from '@memokit/group';
import { tagOf } from '@memokit/keys';
import { addDeadline, clocks } from '../../dependencies/clocks';
import { addFile, type FileState } from '../../dependencies/files';
import { ignore } from '../../faults/errors';
import { noticeFile } from './file-changes';
import { isSurelyUnchanged, stateOf } from './file-states';
import { refuseOutsider } from './outsiders';

const RECHECK_MS = 1000;

function renewWhileUnchanged(look: Node, path: string, state: FileState, reader: Origin): void {
  function isLive(): boolean {
    if (!isSurelyUnchanged(path, state)) {
      void stateOf(path).then((now) => noticeFile(reader, path, state.content, now), ignore);
      return false;
    }
    look.deadlines = undefined;
    expireAt(look, clocks().recheck, Date.now() + RECHECK_MS);
    return true;
  }
  const updater = { isLive, update: () => false };
  originOf(look).updater = { deref: () => updater };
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
  const node = currentFrame()?.node;
  if (!node) return refuseOutsider();
  const absolute = typeof path === 'string' && !path.startsWith('file://') ? resolve(path) : fileURLToPath(path);
  const state = stateOf(absolute);
  addFile(node, absolute, state);
  // A stored result's files are looked at on each hit.
  const look = node.onRead ? undefined : addDeadline(node, clocks().recheck, Date.now() + RECHECK_MS);
  const found = await state;
  if (look) renewWhileUnchanged(look, absolute, found, originOf(node));
}
