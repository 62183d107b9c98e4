import { join } from 'node:path';
import { ignore } from '../../faults/errors';
import { closeUnwritten, open, statOf, unlink } from './system-calls';
import { temporaryPathFor } from './temporary';

/**
 * The time that a file written in this folder now would get. A network disk dates files by its server's clock, which
 * may differ from this machine's. If no file can be made, this machine's clock must do.
 */
export async function timeOnDisk(folder: string): Promise<number> {
  // Under this name, scans of every version remove it if this process is killed.
  const probe = temporaryPathFor(join(folder, '~usage-0'));
  const fd = await open(probe, 'wx').catch(ignore);
  if (fd === undefined) return Date.now();
  const stats = await statOf(fd).catch(ignore);
  closeUnwritten(fd);
  await unlink(probe).catch(ignore);
  return stats?.mtimeMs ?? Date.now();
}
