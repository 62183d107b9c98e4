// Files as things that a result has read. Only the host can look at one.
import type { FileState, Origin } from '@memokit/group';
import type { StoredFile } from '../entry/entry-format';

/** The files that the results of one function depend on. */
export interface ProjectFiles {
  /** `known` is an earlier state, whose content is taken over if its stamp allows. */
  stateOf(path: string, known?: FileState): Promise<FileState>;
  /** If none of an entry's files has changed: their states now, by path. Of a change, the reader's subscribers hear. */
  verify(files: readonly StoredFile[], reader: Origin): Promise<Map<string, FileState> | undefined>;
  /** A file as the entry of the call with this key holds it. */
  toStored(path: string, state: FileState, keyText: string): StoredFile;
}
