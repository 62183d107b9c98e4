import { WHOLE_GROUP } from '@memokit/group';
import type { Dependencies } from '../entry/entry-format';
import { isEntryKey } from '../entry/location';
import { eachOf } from '../faults/each-of';
import type { Listed } from '../stores/store';
import { guardNames } from './guards';
import { findOldMarkers, isMarkerKey } from './markers';
import type { Records } from './records';

export interface Application {
  /** All its keys: the entries of every function and version, and the records. */
  list(): AsyncIterable<Listed>;
  dependenciesAt(key: string): Promise<Dependencies | undefined>;
}

/** The keys of an application by kind. None if it has over `mostEntries`. */
async function sortKeys(records: Records, application: Application, mostEntries: number) {
  const keys = { records: [] as string[], markers: [] as string[], entries: [] as string[] };
  for await (const { key } of application.list()) {
    if (isMarkerKey(records, key)) keys.markers.push(key);
    else if (isEntryKey(key)) keys[key.startsWith(records.prefix) ? 'records' : 'entries'].push(key);
    if (keys.entries.length > mostEntries) return;
  }
  return keys;
}

/**
 * The keys of the records that no entry names, and of old markers. It gives none if the application has over
 * `mostEntries`, or the store lists no deeper keys. Removing a record is always safe: at worst, it costs a miss.
 */
export async function findUnusedRecords(records: Records, application: Application, mostEntries: number) {
  // A record is made just before its entry. So the entries are listed afterwards, or new records would pass for unused.
  const first = await sortKeys(records, application, mostEntries);
  const second = first && (await sortKeys(records, application, Infinity));
  if (!second) return [];
  const unused = new Set(first.records);
  const keep = (name: string) => unused.delete(records.keyOf(name));
  [WHOLE_GROUP, ...guardNames()].forEach(keep);
  await eachOf(second.entries, async (key) => {
    const dependencies = unused.size > 0 ? await application.dependenciesAt(key) : undefined;
    for (const [name] of dependencies?.tags ?? []) keep(name);
  });
  return Array.from(unused).concat(await findOldMarkers(records, second.markers));
}
