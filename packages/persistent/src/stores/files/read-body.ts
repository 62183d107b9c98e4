import type { Stats } from 'node:fs';
import type { Body } from '../store';
import { closeUnwritten, open, readAt, statOf } from './system-calls';
import { unlessMissing } from './files';
import { LongFile } from './long-file';

const FIRST_READ = 16 * 1024;
const LATER_READS = 256 * 1024;
/** A file up to this size is read whole, since this much of any entry is checked before it counts as a hit. */
const MAX_WHOLE = 4 * 2 ** 20;

const isSameFile = (a: Stats, b: Stats) => a.ino === b.ino && a.size === b.size;

async function reopen(path: string, original: Stats): Promise<number> {
  const fd = await open(path, 'r');
  try {
    if (isSameFile(await statOf(fd), original)) return fd;
    throw new Error(`${path} was replaced while it was read`);
  } catch (error) {
    closeUnwritten(fd);
    throw error;
  }
}

async function* chunksIn(file: LongFile): AsyncGenerator<Uint8Array> {
  try {
    for (let position = 0; ;) {
      const chunk = await file.use((fd) => readAt(fd, position, LATER_READS));
      if (chunk.length === 0) return;
      position += chunk.length;
      yield chunk;
    }
  } finally {
    await file.close();
  }
}

/** A small file takes two trips to the thread pool, where `readFile` waits for four. */
export async function readBody(path: string): Promise<Body | undefined> {
  const fd = await open(path, 'r').catch(unlessMissing);
  if (fd === undefined) return;
  let file: LongFile | undefined;
  try {
    const start = await readAt(fd, 0, FIRST_READ);
    // A copy, or a small Buffer result would keep the whole buffer alive.
    if (start.length < FIRST_READ) return Buffer.from(start);
    const stats = await statOf(fd);
    if (stats.size <= MAX_WHOLE) return await readAt(fd, 0, stats.size);
    file = new LongFile(() => reopen(path, stats));
    await file.keepOrClose(fd);
    return chunksIn(file);
  } finally {
    if (!file) closeUnwritten(fd);
  }
}
