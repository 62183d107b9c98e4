// Finds and opens single entries. It only reads: a damaged entry is left where it is.
import { EntryReader, nodeHost, unlessDamaged, within, type Header, type Store } from '@memokit/persistent';
import { keysUnder } from './catalog';
import { patienceWith, type Context } from './context';
import type { EntryChoice } from './request';
import { namespaceOf } from './stand-ins';
import { prefixOfEntry, wholeApplicationOf, type StoredFunction } from './stored-function';

/** Where an entry is or would be. Its digest is known if the call's arguments and all of its names are. */
export interface EntryPlace {
  readonly of: StoredFunction;
  readonly key: string;
  readonly digest?: string | undefined;
}

export const idOf = (key: string): string => key.slice(key.lastIndexOf('/') + 1);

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

/** The places of the chosen entry in these versions of a function. */
export async function locate(context: Context, versions: StoredFunction[], choice: EntryChoice): Promise<EntryPlace[]> {
  if ('keyText' in choice) {
    return versions.map((of) => {
      const { key, digest } = namespaceOf(of.names).locate(choice.keyText);
      return key.startsWith(of.prefix) ? { of, key, digest } : { of, key: of.prefix + idOf(key) };
    });
  }
  const places = new Map<string, EntryPlace>();
  for (const of of versions) {
    for await (const key of entryKeysOf(context, of)) if (idOf(key).startsWith(choice.id)) places.set(key, { of, key });
  }
  const ids = Array.from(new Set(Array.from(places.keys(), idOf)));
  if (ids.length > 1) throw new Error(`Several ids begin with ${choice.id}:\n  ${ids.join('\n  ')}`);
  return Array.from(places.values());
}

export function noSuchEntry(name: string, choice: EntryChoice): Error {
  const wanted = 'id' in choice ? `with the id ${choice.id}` : `for the arguments ${choice.keyText}`;
  return new Error(`${name} has no entry ${wanted}.\nTo see its entries and their ids, use: memokit ls ${name}`);
}

export function needWholeApplication(versions: StoredFunction[]): void {
  const shortened = versions.find(({ prefix, names }) => wholeApplicationOf(prefix, names[0]) === undefined);
  if (!shortened) return;
  throw new Error(
    `The store has only a shortened name of the application ${shortened.names[0]}. Give it whole with --app.`,
  );
}
