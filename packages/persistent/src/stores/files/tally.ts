// What processes tell each other of a folder's size. The file has a line with the time of the last scan, and then a
// mark for each unit that the scan left or that was written since. Appending needs no lock, and a lost or damaged
// file only costs a scan.
import { constants } from 'node:fs';
import fs from 'node:fs/promises';
import { join } from 'node:path';
import { collect } from '../../node/buffers';
import { namesIn, unlessMissing } from './files';
import { readBody } from './read-body';
import { writeBody } from './write-body';

/**
 * An older count is not trusted. It misses the writes of stores without a bound, and files left by killed processes.
 */
const TRUSTED_FOR = 3_600_000;
const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_NOFOLLOW;

export interface Count {
  readonly scannedAt: number;
  readonly units: number;
}

export const isOutdated = (time: number) => Math.abs(Date.now() - time) > TRUSTED_FOR;

export class Tally {
  private readonly path: string;

  /** Each bound has a file of its own, as it has its own unit. */
  constructor(
    private readonly folder: string,
    bound: number,
  ) {
    this.path = join(folder, `~usage-${bound}`);
  }

  async read(): Promise<Count | undefined> {
    const body = await readBody(this.path);
    const [, time, marks] = /^(\d+)\n(\.*)$/.exec(body ? (await collect(body)).toString() : '') ?? [];
    return marks === undefined ? undefined : { scannedAt: Number(time), units: marks.length };
  }

  async write({ scannedAt, units }: Count): Promise<void> {
    await writeBody(this.path, Buffer.from(`${scannedAt}\n${'.'.repeat(units)}`));
  }

  async add(units: number): Promise<void> {
    if (units > 0) await fs.appendFile(this.path, '.'.repeat(units), { flag: APPEND }).catch(unlessMissing);
  }

  /** Removes the files of bounds that are no longer in use. */
  async removeOutdated(): Promise<void> {
    for (const name of (await namesIn(this.folder)).filter((name) => /^~usage-\d+$/.test(name))) {
      const path = join(this.folder, name);
      const stats = await fs.lstat(path);
      if (stats.isFile() && isOutdated(stats.mtimeMs)) await fs.unlink(path);
    }
  }
}
