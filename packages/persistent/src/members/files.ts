// Files as dependencies of a result. Only the host can look at a file.
import type { FileRead, FileState, Origin } from '@memokit/group';
import type { StoredFile } from '../entry/entry-format';

/** The files that the results of one function depend on. */
export interface ProjectFiles {
  readonly root: string;
  /** Gives a function that tells a file's present state, unless something may have happened to it since it was read. */
  beginAudit(): (read: FileRead) => Promise<FileState | undefined>;
  /** Checks an entry's files, and returns them or the path of a changed file. Tells the subscribers of a change. */
  verify(files: readonly StoredFile[], reader: Origin): Promise<FileRead[] | { changed: string }>;
  /** Whether `invalidateFile` has reported a change since `verify` looked. The graph hears only of later changes. */
  isOvertaken(read: FileRead): boolean;
  /** Returns a test that passes until `invalidateFile` is called, or the working folder changes, after `moment`. */
  quietSince(moment: number): () => boolean;
  /** Files as the entry of the call with this key holds them. */
  toStored(files: ReadonlyMap<FileRead, FileState>, keyText: string): StoredFile[];
  /**
   * If a call's key has an absolute path, returns a text that identifies this checkout. The caller may have built the
   * path from its own location.
   */
  placeNamedIn(keyText: string): string | undefined;
  /** Like `placeNamedIn`, for an encoded value that contains a path of this checkout. */
  placeNamedInValue(payload: Uint8Array): string | undefined;
  isHere(place: string): boolean;
}
