// A body is written under another name, and then renamed. There is no fsync: a file that a power cut has damaged
// fails its checksum, and is a miss.
import { dirname } from 'node:path';
import { ignore } from '../../faults/errors';
import { isWhole } from '../bodies';
import type { Body } from '../store';
import { close, open, unlink, writeAt } from './system-calls';
import { makeAt, renameWithRetries, unlessMissing } from './files';
import { lockFolderOf, readLock, stagedPathIn, unstage, type Lock } from './lock-folder';
import { LongFile } from './long-file';
import { temporaryPathFor } from './temporary';

const fill = (fd: number, bytes: Uint8Array) => writeAt(fd, 0, bytes).finally(() => close(fd));

/** Makes a file of `body`, and gives its size. */
async function create(path: string, body: Body): Promise<number> {
  if (isWhole(body)) {
    await fill(await makeAt(path, () => open(path, 'wx')), body);
    return body.length;
  }
  let size = 0;
  const file = new LongFile(() => (size === 0 ? makeAt(path, () => open(path, 'w')) : open(path, 'r+')));
  try {
    // Even if no chunk comes, there is a file.
    await file.use(async () => {});
    for await (const chunk of body) {
      await file.use((fd) => writeAt(fd, size, chunk));
      size += chunk.length;
    }
    return size;
  } finally {
    await file.close();
  }
}

/** Gives the number of bytes written. The temporary file lies beside `path`, or beside `near`. */
export async function writeBody(path: string, body: Body, near = path): Promise<number> {
  const temporary = temporaryPathFor(near);
  try {
    const size = await create(temporary, body);
    await renameWithRetries(temporary, path);
    return size;
  } catch (error) {
    await unlink(temporary).catch(ignore);
    throw error;
  }
}

/**
 * Gives the number of bytes written, or `undefined` if the entry's lock does not have this term.
 *
 * The file is staged in the lock's folder, and the term is read only once it is there. Whoever removes the lock after
 * that removes the file with it, so the last rename fails.
 */
export async function writeBodyIfLocked(path: string, body: Body, term: string): Promise<number | undefined> {
  const folder = lockFolderOf(path);
  const staged = stagedPathIn(folder);
  try {
    const [size, lock] = await (isWhole(body) ? stageBytes(staged, body) : stageChunks(staged, body, path));
    if (lock?.term === term) return await renameWithRetries(staged, path).then(() => size);
  } catch (error) {
    await unstage(staged).catch(ignore);
    // A stream's own error may have any code.
    if (isWhole(body) || isAbout(error, path)) return unlessMissing(error);
    throw error;
  }
  await unstage(staged);
}

const isAbout = (error: unknown, path: string) =>
  !!(error as NodeJS.ErrnoException | undefined)?.path?.startsWith(path);

/** The size of a staged file, and the lock that it lies in. */
type Staged = [size: number, lock: Lock | undefined];

async function stageBytes(staged: string, bytes: Uint8Array): Promise<Staged> {
  const fd = await open(staged, 'wx');
  const [lock] = await Promise.all([readLock(dirname(staged)), fill(fd, bytes)]);
  return [bytes.length, lock];
}

/**
 * Writes a stream beside the entry, and stages it only when complete. A slow stream may outlast its lock, and a file in
 * the lock's folder would block the next lock.
 */
async function stageChunks(staged: string, chunks: AsyncIterable<Uint8Array>, path: string): Promise<Staged> {
  const size = await writeBody(staged, chunks, path);
  return [size, await readLock(dirname(staged))];
}
