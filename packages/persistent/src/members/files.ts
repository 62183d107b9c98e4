// Files as things that a result has read. Only the host can look at one.
import type { FileRead, FileState, Origin } from '@memokit/group';
import type { StoredFile } from '../entry/entry-format';

/** The files that the results of one function depend on. */
export interface ProjectFiles {
  /** `known` is an earlier state, whose content is taken over if its stamp allows. */
  stateOf(path: string, known?: FileState): Promise<FileState>;
  /** An entry's files as they are now, or the path of one that has changed. Of a change, the reader's subscribers hear. */
  verify(files: readonly StoredFile[], reader: Origin): Promise<FileRead[] | { changed: string }>;
  /** A file as the entry of the call with this key holds it. */
  toStored(path: string, state: FileState, keyText: string): StoredFile;
  /** If the call with this key names this very checkout: a text for that place. */
  placeNamedIn(keyText: string): string | undefined;
  isHere(place: string): boolean;
}
