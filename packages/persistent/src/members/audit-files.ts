import type { FileRead, FileState, Read } from '@memokit/group';
import type { ProjectFiles } from './files';

/** The present state of each file that a run has read. `undefined` if any file has changed since it was read. */
export async function auditFiles(
  reads: readonly Read<FileRead>[],
  projectFiles: ProjectFiles,
  distrust: (read: Read<unknown>) => void,
): Promise<Map<FileRead, FileState> | undefined> {
  const confirm = projectFiles.beginAudit();
  const states = await Promise.all(reads.map(({ of }) => confirm(of)));
  const changed = reads.filter((_, i) => !states[i]);
  changed.forEach(distrust);
  return changed.length === 0 ? new Map(reads.map(({ of }, i) => [of, states[i]!])) : undefined;
}
