// The record of which source has stored a function's entries, and since when. See docs/insides/entry-format.md.
import { MAGIC } from '../../entry/entry-format';
import { applicationPrefix } from '../../entry/location';
import { hexOf } from '../hash';
import type { Source } from './source';

/** The entries from `since` until the next period are this source's. */
export interface Period extends Source {
  readonly since: number;
}

const MOST_PERIODS = 16;

/** The record has a hash for a name and begins with `MAGIC`, like an entry, so `maxTotalBytes` covers it too. */
export const recordKeyOf = (application: string, prefix: string): string =>
  `${applicationPrefix(hexOf, application)}~sources/${hexOf('sha1', prefix)}`;

export const encodeRecord = (periods: Period[]): Buffer => Buffer.from(MAGIC + JSON.stringify(periods));

/** A damaged record is an empty one. */
export function decodeRecord(bytes: Buffer): Period[] {
  try {
    const periods = JSON.parse(bytes.toString('utf8', MAGIC.length)) as Period[];
    return periods.filter(({ since, code }) => typeof since === 'number' && typeof code === 'string');
  } catch {
    return [];
  }
}

export const sourceAt = (periods: Period[], time: number): Source | undefined =>
  periods.findLast(({ since }) => since <= time);

/** The record once `source` has stored an entry at `time`. */
export function withSource(periods: Period[], source: Source, time: number): Period[] {
  const last = periods.at(-1);
  if (last?.code === source.code) return [...periods.slice(0, -1), { since: last.since, ...source }];
  return [...periods, { since: time, ...source }].slice(-MOST_PERIODS);
}
