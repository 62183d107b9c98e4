import { settingsOf, type KeyvClient } from './client';

/**
 * The keys under a prefix, asked of the adapter. Keyv's own iterator cuts keys at the wrong colon, fails on a value that
 * is not its own, and deletes expired rows as it goes, which shifts the pages of an adapter that counts by offset.
 *
 * Versions and adapters differ in who puts the namespace before a key, and in whether listing takes it. `marker`, a
 * key that was just written, shows which way is right.
 */
export async function findKeys(keyv: KeyvClient, prefix: string, marker: string): Promise<string[]> {
  const { adapter, namespace } = settingsOf(keyv);
  const names = new Set<string>();
  const keysAfter = (start: string) =>
    Array.from(names)
      .filter((name) => name.startsWith(start + prefix))
      .map((name) => name.slice(start.length));

  for (const scope of new Set([adapter?.namespace, namespace, undefined])) {
    const rows = adapter?.iterator?.(scope) ?? adapter ?? (keyv.iterator!() as AsyncIterable<[unknown]>);
    for await (const [name] of rows) {
      if (typeof name === 'string' && name.includes(prefix)) names.add(name);
    }
    const marked = Array.from(names).find((name) => name.endsWith(marker));
    if (marked) return keysAfter(marked.slice(0, -marker.length));
  }
  // The marker was not written, or not listed. Deleting a key that is another namespace's does nothing to it.
  return [...keysAfter(''), ...keysAfter(`${namespace}:`)];
}
