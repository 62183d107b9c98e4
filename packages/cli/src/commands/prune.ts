import type { Store } from '@memokit/persistent';
import { Catalog } from '../catalog';
import type { Context } from '../context';
import { countEntries } from '../format';
import { commandIn, controlsOf } from '../stand-ins';
import { ALL_KEYS, prefixOfEntry } from '../stored-function';
import { watchedStore } from '../watched-store';

/** Makes all functions look like one, so that a single `prune` compares the ages of all their entries. */
function asOneFunction(store: Store, prefixes: string[]): Store {
  return {
    ...store,
    list: (prefix) => store.list!(prefix, true),
    async sweep(_, all) {
      for (const prefix of prefixes) await store.sweep?.(prefix, all);
    },
  };
}

export async function prune(context: Context): Promise<void> {
  const { request, terminal } = context;
  const { matches, applicationsWithTags } = await Catalog.of(context);
  const store = watchedStore(context);
  const everything = { prefix: ALL_KEYS, owns: (key: string) => prefixOfEntry(key) !== undefined };
  const merged = asOneFunction(
    store,
    matches.map(({ prefix }) => prefix),
  );
  const removed = await controlsOf(merged, commandIn('memokit'), {}, everything).prune({ maxBytes: request.maxBytes });
  // Any function with tags removes the unused records of its whole application, even if it has no entries itself.
  for (const application of applicationsWithTags) {
    await controlsOf(store, commandIn(application), { tags: () => [] }).prune();
  }
  return request.isJson ? terminal.printJson({ removed }) : terminal.print([`Removed ${countEntries(removed)}.`]);
}
