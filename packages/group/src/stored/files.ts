// Files in the graph. Looking at them is left to the persistent layer.
import { currentFrame } from '../context';
import { expireAt, link, markChanged, originOf, type Audience, type Node, type Origin, type Source } from '../graph';
import { addDeadline, clocks } from './clocks';
import { folderClock } from './working-folder';

/** What is at a path. */
export interface FileState {
  /** `missing`, or the kind and hash of a file, a listing or a tree. Only this decides whether the path changed. */
  readonly content: string;
  /** Its size, times and inode. */
  readonly stamp: string;
  /** Whether the same stamp means the same content. */
  readonly isSettled: boolean;
}

/** A look at a file, before a function has read it. Older versions of memokit give only `path` and `state`. */
export interface FileRead {
  readonly path: string;
  /** Resolves to `undefined` if the file could not be examined. */
  readonly state: Promise<FileState | undefined>;
  /** Calls `outdate` when a change is reported. Returns a function that stops watching. */
  watch?(audience: Audience, outdate: () => void): () => void;
}

export interface FileSource extends Source, Pick<FileRead, 'path' | 'state'> {
  readonly kind: 'file';
  readonly read?: FileRead;
}

export const isFile = (source: Source): source is FileSource => source.kind === 'file';

function linkFile(node: Node, read: FileRead): void {
  const { path, state } = read;
  const source: FileSource = { kind: 'file', firstReader: undefined, lastReadBy: 0, path, state, read };
  const { audience } = originOf(node);
  link(node, source);
  if (audience && read.watch) source.onUnread = read.watch(audience, markChanged.bind(undefined, source));
}

/** Expires a node when the working folder changes, since the same call may then read other files. */
function expireOnMove(node: Node): void {
  const clock = folderClock();
  if (!node.ownDeadlines?.some((deadline) => deadline.clock === clock)) expireAt(node, clock, clock.now() + 1);
}

/** Makes a persisted run depend on a file. */
export function addFile(node: Node, read: FileRead): void {
  linkFile(node, read);
  expireOnMove(node);
}

const RECHECK_MS = 1000;

/**
 * Makes the current run depend on a file. There must be a current run. A result in memory then asks `isUnchanged` at
 * most once a second. A stored result never asks, because its files are checked on each hit.
 */
export function readFile<R extends FileRead>(read: R, isUnchanged: (read: R, reader: Origin) => boolean): void {
  const { node } = currentFrame()!;
  if (node.onRead) return addFile(node, read);
  linkFile(node, read);
  const look = addDeadline(node, clocks().recheck, Date.now() + RECHECK_MS);
  expireOnMove(look);
  // Link again, so that the reader also inherits the deadline that `expireOnMove` added.
  link(node, look);
  // Not a closure, which would keep the node alive.
  renewWhile(look, isUnchanged.bind(undefined, read, originOf(node)));
}

function renewWhile(look: Node, isUnchanged: () => boolean): void {
  function isLive(): boolean {
    if (!isUnchanged()) return false;
    look.deadlines = look.ownDeadlines = undefined;
    expireAt(look, clocks().recheck, Date.now() + RECHECK_MS);
    expireOnMove(look);
    return true;
  }
  const updater = { isLive, update: () => false };
  originOf(look).updater = { deref: () => updater };
}
