import { namesInTag, type InitOptions, type Names, type Store } from '@memokit/persistent';
import { Catalog, type Tally } from '../catalog';
import type { Context } from '../context';
import {
  entryKeysOf,
  headerAt,
  keysUnder,
  locate,
  needWholeApplication,
  noSuchEntry,
  type EntryPlace,
} from '../entries';
import { countEntries } from '../format';
import { controlsOf, groupOver, namespaceOf, placeOfEntry } from '../stand-ins';
import {
  ALL_KEYS,
  describeNames,
  labelOf,
  needOneReading,
  prefixOfEntry,
  type StoredFunction,
} from '../stored-function';
import { watchedStore } from '../watched-store';

const INVALIDATED_ANYWAY =
  'The call was still invalidated: a run in flight will not store its result, and results that used it are out of date.';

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
  needOneReading(matches);
  const store = watchedStore(context);
  const group = groupOver(store, applicationsWithTags);

  const results = [];
  if (request.entry) {
    const places = await locate(context, matches, request.entry);
    // An id that no entry has leads to no call, so there is nothing to invalidate.
    if (places.length === 0) throw new Error(noSuchEntry(request.name!, request.entry).join('\n'));
    for (const place of places) {
      results.push({ names: place.of.names, removed: (await deleteEntry(store, group, place)) ? 1 : 0 });
    }
  } else {
    for (const match of matches) {
      await clearFunction(context, store, group, match);
      results.push({ names: match.names, removed: match.entries });
    }
  }
  if (request.isJson) {
    return terminal.printJson(results.map(({ names, removed }) => ({ ...describeNames(names), removed })));
  }
  const removals = results.filter(({ removed }) => removed > 0);
  if (request.entry && removals.length === 0) {
    const [problem, advice] = noSuchEntry(request.name!, request.entry);
    return terminal.print([problem, INVALIDATED_ANYWAY, advice]);
  }
  return terminal.print(removals.map(({ names, removed }) => `Removed ${countEntries(removed)} of ${labelOf(names)}.`));
}
