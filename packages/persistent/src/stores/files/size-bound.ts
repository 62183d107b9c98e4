import fs from 'node:fs/promises';
import { ignore } from '../../faults/errors';
import { within } from '../../faults/within';
import { evict } from './eviction';
import { isOutdated, Tally, type Count } from './tally';

/** The bound is counted in this many units. */
const FULL = 1000;
/** The units that a scan leaves, so that a tenth of the bound can be written before the next scan. */
const TARGET = 900;
/**
 * A write waits this long for a scan, so that writes do not outrun the scan and the process does not exit first. The
 * wait is far below `storeTimeout`.
 */
const MAX_WAIT = 250;
/** For this long, while nothing is written, further hits on an entry are not recorded. */
const USE_PRECISION = 1000;

const isScanDue = (count: Count | undefined) => !count || count.units > FULL || isOutdated(count.scannedAt);

/** Keeps the entries under a folder near `max` bytes. Nothing here rejects: the entry was read or written anyway. */
export class SizeBound {
  private readonly unit: number;
  private readonly tally: Tally;
  /**
   * The fraction of a unit that is not yet in the tally. It starts at random, so that processes which each write less
   * than a unit are still counted correctly on average.
   */
  private uncounted = Math.random();
  private hasWritten = false;
  private scanning: Promise<void> | undefined;
  private isCheckWanted = false;
  private readonly used = new Set<string>();
  private usedSince = 0;

  constructor(
    private readonly folder: string,
    private readonly max: number,
  ) {
    this.unit = Math.max(1, max) / FULL;
    this.tally = new Tally(folder, max);
  }

  /** An entry's time of last use is its file's mtime: many disks keep no atime, and a scan would change it. */
  async noteUse(path: string): Promise<void> {
    const now = Date.now();
    if (Math.abs(now - this.usedSince) > USE_PRECISION) {
      this.used.clear();
      this.usedSince = now;
    }
    if (this.used.has(path)) return;
    this.used.add(path);
    await fs.lutimes(path, now / 1000, now / 1000).catch(ignore);
  }

  async noteWrite(size: number): Promise<void> {
    this.used.clear();
    this.uncounted += size / this.unit;
    const units = Math.floor(this.uncounted);
    this.uncounted -= units;
    // The first write always looks, as the folder may be far over the bound already.
    if (units === 0 && this.hasWritten) return;
    this.hasWritten = true;
    await this.count(Math.min(units, FULL + 1)).catch(ignore);
  }

  private async count(units: number): Promise<void> {
    await this.tally.add(units);
    if (!isScanDue(await this.tally.read())) return;
    this.isCheckWanted = true;
    await within(MAX_WAIT, 'A scan', (this.scanning ??= this.scanWhileWanted()));
  }

  /**
   * Scans again only after this process's own writes, so that other processes' writes do not keep this process alive.
   */
  private async scanWhileWanted(): Promise<void> {
    try {
      while (this.isCheckWanted) {
        this.isCheckWanted = false;
        const count = await this.tally.read();
        if (isScanDue(count)) await this.scan(count);
      }
    } finally {
      this.scanning = undefined;
    }
  }

  /** A scan stays due in the tally until it has ended. So if this process is killed, another process scans instead. */
  private async scan(found: Count | undefined): Promise<void> {
    const before = found ?? { scannedAt: 0, units: 0 };
    // Create the tally, so that writers can add to it during the scan. If a full disk refuses, the scan must still run.
    if (!found) await this.tally.write(before).catch(ignore);
    const left = await evict(this.folder, this.max, TARGET * this.unit);
    const after = (await this.tally.read()) ?? before;
    // Another process has ended a scan meanwhile, and its count stands.
    if (after.scannedAt !== before.scannedAt) return;
    // What could not be removed is left out, or every write would scan again.
    const units = Math.min(Math.ceil(left / this.unit), TARGET) + Math.max(0, after.units - before.units);
    await this.tally.write({ scannedAt: Date.now(), units });
    await this.tally.removeOutdated().catch(ignore);
  }
}
