import { accessSync, constants } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const CAUSES: Record<string, string> = {
  EROFS: 'the file system is read-only',
  EACCES: 'this user has no permission',
  EPERM: 'the system does not permit it',
  ENOENT: 'no folder can be made there',
};

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

function remedyFor(root: string): string {
  const candidates = [tmpdir(), '/tmp', '/dev/shm'].filter(isWritable).map((folder) => join(folder, 'memokit'));
  const folder = candidates.find((it) => it !== root);
  return folder
    ? `Give it a writable folder, such as fileStore(${JSON.stringify(folder)})`
    : 'No temporary folder is writable either, so mount a volume for it, or use another store';
}

/** For `catch`: rethrows. If the store's folder is not writable, the new error says why and suggests a remedy. */
export const explainUnwritable =
  (root: string) =>
  (error: unknown): never => {
    const { code = '', path, syscall } = (error ?? {}) as NodeJS.ErrnoException;
    // The error may be that of a stream which is being stored.
    const isOurs = typeof path === 'string' && (path.startsWith(root) || root.startsWith(path));
    // These two have other causes when a file is renamed or removed.
    const isAmbiguous = (code === 'ENOENT' || code === 'EPERM') && syscall !== 'mkdir';
    if (!isOurs || isAmbiguous || !CAUSES[code]) throw error;
    const message = `The file store cannot write in ${root}: ${CAUSES[code]} (${code}). ${remedyFor(root)}`;
    throw Object.assign(new Error(message, { cause: error }), { code });
  };
