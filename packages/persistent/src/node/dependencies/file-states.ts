// What is at a path. `stat` is called synchronously, as a trip to the thread pool takes several times as long as it does.
import { createHash } from 'node:crypto';
import { createReadStream, readdirSync, readFileSync, statSync, type BigIntStats, type Dirent } from 'node:fs';
import { readdir, readFile, stat } from 'node:fs/promises';
import type { FileState } from '@memokit/group';
import { codeOf, ignore } from '../../faults/errors';
import { StoreQueue } from '../../faults/queue';
import { hexOf } from '../hash';
import { RecentMap } from './recent-map';

/** The coarsest step of a disk's clock. A file written this recently may change again and keep the same times. */
const CLOSE_MS = 2000;
const OPEN_AT_ONCE = 8;
/** A larger file is hashed as a stream, and never synchronously. */
const MOST_BYTES_AT_ONCE = 4 * 2 ** 20;
/** Long work lets the event loop turn after so many calls of `stat`. */
export const STATS_IN_A_TURN = 1000;

export const MISSING: FileState = { content: 'missing', stamp: 'missing', isSettled: true };

/** Settled states by path. In a fresh checkout no stored stamp matches, and files would be hashed again and again. */
let remembered: RecentMap<FileState> | undefined;
/** By stamp and path, the settled files that are being hashed. All pages of a site may ask for its layout at once. */
let hashing: Map<string, Promise<FileState>> | undefined;
let queue: StoreQueue | undefined;

/** Resolves when the event loop has polled for I/O. Fake timers do not hold it up. */
export const nextTurn = (): Promise<unknown> => stat('.').catch(ignore);

export const isMissing = (error: unknown): boolean => codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR';

const STAT_OPTIONS = { bigint: true, throwIfNoEntry: false } as const;

export function statsOf(path: string): BigIntStats | undefined {
  try {
    return statSync(path, STAT_OPTIONS);
  } catch (error) {
    if (!isMissing(error)) throw error;
  }
}

export const stampOf = (stats: BigIntStats | undefined): string =>
  stats ? `${stats.size} ${stats.mtimeNs} ${stats.ctimeNs} ${stats.ino}` : MISSING.stamp;

/** Whether a file is old enough that any further change would alter its stamp. Take `time` before the `stat`. */
export const isSettledAt = (time: number, { mtimeMs, ctimeMs }: BigIntStats): boolean =>
  Math.max(Number(mtimeMs), Number(ctimeMs)) < time - CLOSE_MS;

/** The state of a path. If the earlier state `known` is settled and has the same stamp, returns it synchronously. */
export function stateOf(path: string, known?: FileState): FileState | Promise<FileState> {
  const time = Date.now();
  const stats = statsOf(path);
  if (!stats) return MISSING;
  const stamp = stampOf(stats);
  if (known?.isSettled && known.stamp === stamp) return known;
  const earlier = remembered?.get(path);
  if (earlier?.stamp === stamp) return earlier;
  if (!stats.isFile() && !stats.isDirectory()) throw new TypeError(`${path} is neither a file nor a folder`);
  if (!isSettledAt(time, stats)) return readState(path, stats, false);

  const [underWay, key] = [(hashing ??= new Map<string, Promise<FileState>>()), `${stamp} ${path}`];
  const state = underWay.get(key) ?? readState(path, stats, true).finally(() => underWay.delete(key));
  underWay.set(key, state);
  return state;
}

/** Checks synchronously that nothing has touched the file. If the answer is no, the content may still be the same. */
export function isUntouched(path: string, { content, stamp, isSettled }: FileState): boolean {
  try {
    const time = Date.now();
    const stats = statsOf(path);
    if (stampOf(stats) !== stamp) return false;
    if (isSettled || !stats) return true;
    const earlier = remembered?.get(path);
    if (earlier?.stamp === stamp) return earlier.content === content;
    if (stats.size > MOST_BYTES_AT_ONCE) return false;
    const now = stats.isFile() ? hashBytes(readFileSync(path)) : hashListing(itemsIn(path));
    return remember(path, { content: now, stamp, isSettled: isSettledAt(time, stats) }).content === content;
  } catch {
    return false;
  }
}

function remember(path: string, state: FileState): FileState {
  if (state.isSettled) (remembered ??= new RecentMap()).set(path, state);
  return state;
}

async function readState(path: string, stats: BigIntStats, isSettled: boolean): Promise<FileState> {
  // `allSettled` hides errors from the queue, which would take several failures for an outage and fail other files too.
  const [outcome] = await (queue ??= new StoreQueue(OPEN_AT_ONCE)).run('read', () =>
    Promise.allSettled([contentOf(path, stats)]),
  );
  if (outcome.status === 'rejected') {
    if (isMissing(outcome.reason)) return MISSING;
    throw outcome.reason;
  }
  const state = { content: outcome.value, stamp: stampOf(stats), isSettled };
  // If a link or a folder above was swapped during the read, the content is another file's and must not be remembered.
  if (stampOf(statsOf(path)) !== state.stamp) return { ...state, stamp: 'changing', isSettled: false };
  return remember(path, state);
}

async function contentOf(path: string, stats: BigIntStats): Promise<string> {
  if (stats.isDirectory()) return hashListing(await readdir(path, { withFileTypes: true }));
  if (stats.size <= MOST_BYTES_AT_ONCE) return hashBytes(await readFile(path));
  const hash = createHash('sha256');
  for await (const chunk of createReadStream(path)) hash.update(chunk as Buffer);
  return `file ${hash.digest('hex')}`;
}

const hashBytes = (bytes: Uint8Array) => `file ${hexOf('sha256', bytes)}`;

export const itemsIn = (folder: string): Dirent[] => readdirSync(folder, { withFileTypes: true });

export function hashListing(items: readonly Dirent[]): string {
  const names = items.map((item) => item.name + (item.isDirectory() ? '/' : '')).sort();
  return `folder ${hexOf('sha256', JSON.stringify(names))}`;
}
