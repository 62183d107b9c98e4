// Files as things that a result has read. Only the host can look at one.
import type { FileRead, FileState, Origin } from '@memokit/group';
import type { StoredFile } from '../entry/entry-format';

/** The files that the results of one function depend on. */
export interface ProjectFiles {
  readonly root: string;
  /** Gives a function that tells a file's present state, unless something may have happened to it since it was read. */
  beginAudit(): (read: FileRead) => Promise<FileState | undefined>;
  /** An entry's files as they are now, or the path of one that has changed. Of a change, the reader's subscribers hear. */
  verify(files: readonly StoredFile[], reader: Origin): Promise<FileRead[] | { changed: string }>;
  /** Whether `invalidateFile` has told of a change since `verify` looked. The graph hears only of later ones. */
  isOvertaken(read: FileRead): boolean;
  /** Gives a test: neither `invalidateFile` nor a change of the working folder has come since this moment. */
  quietSince(moment: number): () => boolean;
  /** Files as the entry of the call with this key holds them. */
  toStored(files: ReadonlyMap<FileRead, FileState>, keyText: string): StoredFile[];
  /** If the call with this key has an absolute path, which its caller may have made from where it is: a text for that. */
  placeNamedIn(keyText: string): string | undefined;
  /** The same for an encoded value that has a path of this checkout in it. */
  placeNamedInValue(payload: Uint8Array): string | undefined;
  isHere(place: string): boolean;
}
