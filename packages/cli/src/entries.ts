// Finds and opens single entries. It only reads: a damaged entry is left where it is.
import { stableKey } from '@memokit/keys';
import {
  decodeArguments,
  EntryReader,
  ignore,
  nodeHost,
  unlessDamaged,
  within,
  type Header,
  type Listed,
  type Store,
} from '@memokit/persistent';
import { patienceWith, type Context } from './context';
import type { EntryChoice } from './request';
import { namespaceOf } from './stand-ins';
import { choices, prefixOfEntry, wholeApplicationOf, type Sample, type StoredFunction } from './stored-function';

/** A search by kept arguments gives up after so many entries that show no sign of the options `key` and `keepArgs`. */
const MOST_PLAIN_ENTRIES = 100;

/** Where an entry is or would be. Its digest is known if the call's arguments and all of its names are. */
export interface EntryPlace {
  readonly of: StoredFunction;
  readonly key: string;
  readonly digest?: string | undefined;
}

export const idOf = (key: string): string => key.slice(key.lastIndexOf('/') + 1);

const idFor = (keyText: string) => nodeHost.bytes.hash('sha1', keyText);

export async function* keysUnder({ store, terminal }: Context, prefix: string): AsyncGenerator<Listed> {
  const listed = store.list!(prefix, true)[Symbol.asyncIterator]();
  try {
    for (let count = 1; ; count++) {
      const next = await within(patienceWith(store), 'Listing the store', listed.next());
      if (next.done) return;
      terminal.progress('Keys listed', count);
      yield next.value;
    }
  } finally {
    // Not awaited, as the listing may hang.
    listed.return?.().catch(ignore);
  }
}

/** Gives nothing if there is no entry, and rejects if it is damaged. */
export async function openEntry(store: Store, key: string, digest?: string): Promise<EntryReader | undefined> {
  const body = await within(patienceWith(store), 'A read from the store', store.get(key));
  return body && EntryReader.open(nodeHost.bytes, body, patienceWith(store), digest);
}

export async function headerAt(store: Store, key: string): Promise<Header | 'damaged' | 'missing'> {
  try {
    const entry = await openEntry(store, key);
    entry?.close();
    return entry?.header ?? 'missing';
  } catch (error) {
    return unlessDamaged(error) ?? 'damaged';
  }
}

export async function* entryKeysOf(context: Context, { prefix }: StoredFunction): AsyncGenerator<string> {
  for await (const { key } of keysUnder(context, prefix)) if (prefixOfEntry(key) === prefix) yield key;
}

/** The key text that an entry's kept arguments would have without a `key` option. */
function keptKeyTextOf(header: Header | 'damaged' | 'missing'): string | undefined {
  if (typeof header === 'string' || !header.arguments) return;
  try {
    return stableKey(...decodeArguments(nodeHost.bytes, header.arguments));
  } catch {
    // With a `key` option, the arguments need not be fit for a key.
    return undefined;
  }
}

/** Samples from the chosen entry, the entry of the call without arguments, and the entry at `key`. */
export async function samplesBeside({ store, request }: Context, prefix: string, key: string): Promise<Sample[]> {
  const known = request.entry && 'keyText' in request.entry ? [request.entry.keyText, stableKey()] : [stableKey()];
  const samples = [];
  for (const sampled of new Set([...known.map((keyText) => prefix + idFor(keyText)), key])) {
    const header = await headerAt(store, sampled);
    if (typeof header === 'string') continue;
    for (const keyText of [...known, keptKeyTextOf(header)])
      if (keyText) samples.push({ keyText, digest: header.digest });
  }
  return samples;
}

/** With a `key` option, the arguments that `ls` prints do not lead to the entry, which must be searched for. */
async function searchKeptArguments(context: Context, of: StoredFunction, keyText: string): Promise<string | undefined> {
  let plainEntries = 0;
  for await (const key of entryKeysOf(context, of)) {
    const kept = keptKeyTextOf(await headerAt(context.store, key));
    if (kept === keyText) return key;
    const isPlain = kept === undefined || idFor(kept) === idOf(key);
    if (isPlain && ++plainEntries === MOST_PLAIN_ENTRIES) return;
  }
}

async function locateCall(context: Context, of: StoredFunction, keyText: string): Promise<EntryPlace> {
  const key = of.prefix + idFor(keyText);
  const header = await headerAt(context.store, key);
  const isThere = header !== 'missing' && (keptKeyTextOf(header) ?? keyText) === keyText;
  const found = isThere ? undefined : await searchKeptArguments(context, of, keyText);
  if (found) return { of, key: found };
  const namespace = namespaceOf(of.names);
  return { of, key, digest: namespace.prefix === of.prefix ? namespace.locate(keyText).digest : undefined };
}

/** The places of the chosen entry in these versions of a function. */
export async function locate(context: Context, versions: StoredFunction[], choice: EntryChoice): Promise<EntryPlace[]> {
  if ('keyText' in choice) return Promise.all(versions.map((of) => locateCall(context, of, choice.keyText)));
  const places = new Map<string, EntryPlace>();
  for (const of of versions) {
    for await (const key of entryKeysOf(context, of)) if (idOf(key).startsWith(choice.id)) places.set(key, { of, key });
  }
  const ids = Array.from(new Set(Array.from(places.keys(), idOf)));
  if (ids.length > 1) throw new Error(`Several ids begin with ${choice.id}:${choices(ids)}`);
  return Array.from(places.values());
}

/** What is wrong, and what to do about it. */
export function noSuchEntry(name: string, choice: EntryChoice): [problem: string, advice: string] {
  const wanted = 'id' in choice ? `with the id ${choice.id}` : `for the arguments ${choice.keyText}`;
  return [`${name} has no entry ${wanted}.`, `To see its entries and their ids, use: memokit ls ${name}`];
}

export function needWholeApplication(versions: StoredFunction[]): void {
  const shortened = versions.find(({ prefix, names }) => wholeApplicationOf(prefix, names[0]) === undefined);
  if (!shortened) return;
  throw new Error(
    `The store has only a shortened name of the application ${shortened.names[0]}. Give it whole with --app.`,
  );
}
