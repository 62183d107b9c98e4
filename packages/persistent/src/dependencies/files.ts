// Files as things that a result has read. Only the host can look at one.
import { link, type Node, type Origin, type Source } from '@memokit/group';
import type { StoredFile } from '../entry/entry-format';

/** What is at a path. */
export interface FileState {
  /** `missing`, or the kind and hash of a file's bytes or a folder's listing. This decides. */
  readonly content: string;
  /** Its size, times and inode. */
  readonly stamp: string;
  /** Whether the same stamp means the same content. */
  readonly isSettled: boolean;
}

/** The files that the results of one function depend on. */
export interface ProjectFiles {
  /** `known` is an earlier state, whose content is taken over if its stamp allows. */
  stateOf(path: string, known?: FileState): Promise<FileState>;
  /** If none of an entry's files has changed: their states now, by path. Of a change, the reader's subscribers hear. */
  verify(files: readonly StoredFile[], reader: Origin): Promise<Map<string, FileState> | undefined>;
  /** A file as the entry of the call with this key holds it. */
  toStored(path: string, state: FileState, keyText: string): StoredFile;
}

export interface FileSource extends Source {
  readonly kind: 'file';
  readonly path: string;
  /** As it was before the read. It gives nothing if the file could not be looked at. */
  readonly state: Promise<FileState | undefined>;
}

export const isFile = (source: Source): source is FileSource => source.kind === 'file';

export function addFile(node: Node, path: string, state: Promise<FileState>): void {
  const source: FileSource = {
    kind: 'file',
    firstReader: undefined,
    lastReadBy: 0,
    path,
    state: state.catch(() => undefined),
  };
  link(node, source);
}
