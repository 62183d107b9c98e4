import { createHash } from 'node:crypto';
import { createReadStream, statSync, type BigIntStats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import type { FileState } from '@memokit/group';
import { codeOf } from '../../faults/errors';
import { StoreQueue } from '../../faults/queue';
import { hexOf } from '../hash';

/** The coarsest step of a disk's clock. A file that was written within it may change again and keep its times. */
const CLOSE_MS = 2000;
const MOST_REMEMBERED = 50_000;
const OPEN_AT_ONCE = 8;

const MISSING: FileState = { content: 'missing', stamp: 'missing', isSettled: true };

/** By path. It spares a fresh checkout, whose stamps all differ from the stored ones, a second hashing. */
let remembered: Map<string, FileState> | undefined;
let queue: StoreQueue | undefined;

/** `known` is an earlier state, whose content is taken over if its stamp allows. */
export async function stateOf(path: string, known?: FileState): Promise<FileState> {
  try {
    const now = Date.now();
    const stats = await stat(path, { bigint: true });
    const stamp = stampOf(stats);
    const same = [known, remembered?.get(path)].find((state) => state?.isSettled && state.stamp === stamp);
    if (same) return same;
    const isSettled = Math.max(Number(stats.mtimeMs), Number(stats.ctimeMs)) < now - CLOSE_MS;
    return remember(path, { content: await contentOf(path, stats), stamp, isSettled });
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return MISSING;
    throw error;
  }
}

/** For a caller who cannot wait. Where it is no, the content may still be the same. */
export function isSurelyUnchanged(path: string, { stamp, isSettled }: FileState): boolean {
  try {
    const stats = statSync(path, { bigint: true, throwIfNoEntry: false });
    return isSettled && stamp === (stats ? stampOf(stats) : MISSING.stamp);
  } catch {
    return false;
  }
}

const stampOf = ({ size, mtimeNs, ctimeNs, ino }: BigIntStats) => [size, mtimeNs, ctimeNs, ino].join(' ');

function remember(path: string, state: FileState): FileState {
  (remembered ??= new Map()).set(path, state);
  if (remembered.size > MOST_REMEMBERED) remembered.clear();
  return state;
}

async function contentOf(path: string, stats: BigIntStats): Promise<string> {
  if (!stats.isFile() && !stats.isDirectory()) throw new TypeError(`${path} is neither a file nor a folder`);
  // Settled inside the queue, which would take a row of failures for an outage and fail the other files too.
  const [outcome] = await (queue ??= new StoreQueue(OPEN_AT_ONCE)).run('read', () =>
    Promise.allSettled([stats.isFile() ? hashFile(path) : hashFolder(path)]),
  );
  if (outcome.status === 'rejected') throw outcome.reason;
  return outcome.value;
}

async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return `file ${hash.digest('hex')}`;
}

async function hashFolder(path: string): Promise<string> {
  const items = await readdir(path, { withFileTypes: true });
  const names = items.map((item) => item.name + (item.isDirectory() ? '/' : '')).sort();
  return `folder ${hexOf('sha256', JSON.stringify(names))}`;
}
