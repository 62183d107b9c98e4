// A marker says that a process is writing one series of records (see `RecordMaker`). It holds the time of the start.
import type { Records } from './records';

export const DAY = 864e5;
const SUFFIX = '.writing';

/** A marker's key does not look like a record's key, so a marker is never removed as an unused record. */
export const markerKey = (records: Records, series: string): string => records.keyOf(series) + SUFFIX;

export const isMarkerKey = (records: Records, key: string): boolean =>
  key.startsWith(records.prefix) && key.endsWith(SUFFIX);

/** Puts up a marker, and gives the function that takes it down. */
export async function mark(records: Records, series: string): Promise<() => Promise<void>> {
  const { store, host } = records;
  const key = markerKey(records, series);
  await records.ask('write', () => store.set(key, host.bytes.fromText(`${Date.now()} ${series}`, 'utf8'), DAY));
  return () => records.ask('write', () => store.delete(key));
}

/** The markers that are over a day old. No write takes so long, so a failed or killed process has left them. */
export async function findOldMarkers(records: Records, keys: readonly string[]): Promise<string[]> {
  const markers = await records.readKeys(keys);
  const isNew = (marker?: Uint8Array) =>
    marker && parseInt(records.host.bytes.toText(marker, 'utf8')) > Date.now() - DAY;
  return keys.filter((_, i) => markers[i] && !isNew(markers[i]));
}
