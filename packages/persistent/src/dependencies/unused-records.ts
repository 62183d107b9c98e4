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
  readonly listed: AsyncIterable<Listed>;
  dependenciesAt(key: string): Promise<Dependencies | undefined>;
}

/**
 * The keys of the records that no entry names, and of old markers. It gives none if the application has over `mostEntries`, or the store
 * lists no deeper keys. Removing a record is always safe: a run that has just taken it loses its entry, and that is all.
 */
export async function findUnusedRecords(records: Records, application: Application, mostEntries: number) {
  const unused = new Set<string>();
  const entries: string[] = [];
  const markers: string[] = [];
  for await (const { key } of application.listed) {
    if (isMarkerKey(records, key)) markers.push(key);
    else if (isEntryKey(key) && key.startsWith(records.prefix)) unused.add(key);
    else if (isEntryKey(key) && entries.push(key) > mostEntries) return [];
  }
  const keep = (name: string) => unused.delete(records.keyOf(name));
  [WHOLE_GROUP, ...guardNames()].forEach(keep);
  await eachOf(entries, async (key) => {
    const dependencies = unused.size > 0 ? await application.dependenciesAt(key) : undefined;
    for (const [name] of dependencies?.tags ?? []) keep(name);
  });
  return Array.from(unused).concat(await findOldMarkers(records, markers));
}
