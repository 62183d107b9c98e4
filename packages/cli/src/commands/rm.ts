import { namesInTag, type InitOptions, type Names, type Store } from '@memokit/persistent';
import { Catalog, keysUnder, type Tally } from '../catalog';
import type { Context } from '../context';
import { entryKeysOf, headerAt, locate, needWholeApplication, noSuchEntry, type EntryPlace } from '../entries';
import { countEntries } from '../format';
import { controlsOf, groupOver, namespaceOf, placeOfEntry } from '../stand-ins';
import { ALL_KEYS, describeNames, labelOf, prefixOfEntry, type StoredFunction } from '../stored-function';
import { watchedStore } from '../watched-store';

/** Runs `delete`, also without an entry, as a run of that call may be in flight. Tells whether there was an entry. */
async function deleteEntry(store: Store, group: InitOptions, { of, key, digest }: EntryPlace): Promise<boolean> {
  const header = await headerAt(store, key);
  // Readers know an entry by its digest. If that is lost, the empty one stands for all entries of the function.
  const location = { key, digest: digest ?? (typeof header === 'string' ? '' : header.digest) };
  await controlsOf(store, of.names, group, placeOfEntry(of.prefix, location)).delete();
  return header !== 'missing';
}

/** Readers know a function by its whole names. If its keys have shortened one, only those readers still have it. */
async function namesKnownToReaders(context: Context, { prefix }: StoredFunction): Promise<Names | undefined> {
  for await (const { key } of keysUnder(context, ALL_KEYS)) {
    const header = prefixOfEntry(key) ? await headerAt(context.store, key) : 'missing';
    const tags = typeof header === 'string' ? [] : (header.dependencies?.tags ?? []);
    const found = tags.map(([tag]) => namesInTag(tag)).find((names) => names && namespaceOf(names).prefix === prefix);
    if (found) return found;
  }
}

async function clearFunction(context: Context, store: Store, group: InitOptions, of: Tally): Promise<void> {
  const { prefix } = of;
  const needsNames = group.group && namespaceOf(of.names).prefix !== prefix;
  const names = needsNames ? await namesKnownToReaders(context, of) : of.names;
  if (!names) {
    // No stored reader has the function's tag, but one that is still running may have read an entry.
    const keys = [];
    for await (const key of entryKeysOf(context, of)) keys.push(key);
    for (const key of keys) await deleteEntry(store, group, { of, key });
  }
  await controlsOf(store, names ?? of.names, group, { prefix, owns: (key) => prefixOfEntry(key) === prefix }).clear();
}

export async function rm(context: Context): Promise<void> {
  const { request, terminal } = context;
  const { matches, applicationsWithTags } = await Catalog.of(context);
  needWholeApplication(matches);
  const store = watchedStore(context);
  const group = groupOver(store, applicationsWithTags);

  const results = [];
  if (request.entry) {
    for (const place of await locate(context, matches, request.entry)) {
      if (await deleteEntry(store, group, place)) results.push({ names: place.of.names, removed: 1 });
    }
    if (results.length === 0) throw noSuchEntry(request.name!, request.entry);
  } else {
    for (const match of matches) {
      await clearFunction(context, store, group, match);
      results.push({ names: match.names, removed: match.entries });
    }
  }
  if (request.isJson)
    return terminal.printJson(results.map(({ names, removed }) => ({ ...describeNames(names), removed })));
  return terminal.print(results.map(({ names, removed }) => `Removed ${countEntries(removed)} of ${labelOf(names)}.`));
}
