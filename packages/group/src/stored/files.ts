// Files in the graph. Looking at them is left to the persistent layer.
import { currentFrame } from '../context';
import { expireAt, link, originOf, type Node, type Origin, type Source } from '../graph';
import { addDeadline, clocks } from './clocks';

/** What is at a path. */
export interface FileState {
  /** `missing`, or the kind and hash of a file's bytes or a folder's listing. This decides. */
  readonly content: string;
  /** Its size, times and inode. */
  readonly stamp: string;
  /** Whether the same stamp means the same content. */
  readonly isSettled: boolean;
}

export interface FileSource extends Source {
  readonly kind: 'file';
  readonly path: string;
  /** As it was before the read. It gives nothing if the file could not be looked at. */
  readonly state: Promise<FileState | undefined>;
}

export const isFile = (source: Source): source is FileSource => source.kind === 'file';

export function addFile(node: Node, path: string, state: Promise<FileState | undefined>): void {
  const source: FileSource = {
    kind: 'file',
    firstReader: undefined,
    lastReadBy: 0,
    path,
    state: state.catch(() => undefined),
  };
  link(node, source);
}

/** Whether a file that a function has read is surely as it was. */
export type FileCheck = (path: string, state: FileState, reader: Origin) => boolean;

const RECHECK_MS = 1000;

/**
 * Makes the run under way, which there must be, depend on a file. A result in memory then asks `isUnchanged` once a
 * second at most. A stored result does not, as its files are looked at on each hit.
 */
export async function readFile(path: string, state: Promise<FileState>, isUnchanged: FileCheck): Promise<void> {
  const { node } = currentFrame()!;
  addFile(node, path, state);
  const look = node.onRead ? undefined : addDeadline(node, clocks().recheck, Date.now() + RECHECK_MS);
  const found = await state;
  // Not a closure, which would keep the node alive.
  if (look) renewWhile(look, isUnchanged.bind(undefined, path, found, originOf(node)));
}

function renewWhile(look: Node, isUnchanged: () => boolean): void {
  function isLive(): boolean {
    if (!isUnchanged()) return false;
    look.deadlines = undefined;
    expireAt(look, clocks().recheck, Date.now() + RECHECK_MS);
    return true;
  }
  const updater = { isLive, update: () => false };
  originOf(look).updater = { deref: () => updater };
}
