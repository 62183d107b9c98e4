// The entries of persistent-memoize 0.0.3, which are read and never written.
import { stableKey } from '@memokit/keys';
import type { LocatedCall } from '../call/located-call';
import { ByteReader } from '../entry/byte-reader';
import type { Reading } from '../entry/reading';
import { within } from '../faults/within';
import type { Settings } from '../settings';
import type { Body } from '../stores/store';
import { asBuffer, nodeBytes } from './buffers';
import { hexOf } from './hash';

/** A call's old key text, if its arguments are plain JSON. Old keys confuse other values with JSON values. */
function jsonKeyOf({ args }: LocatedCall): string | undefined {
  try {
    const text = stableKey(...args);
    JSON.parse(text);
    return text;
  } catch {
    return undefined;
  }
}

async function parse(body: Body, timeout: number): Promise<{ createdAt: number; value: unknown } | undefined> {
  const reader = new ByteReader(nodeBytes, body, timeout);
  try {
    let head = await reader.peek(1);
    while (head && head.length < 200 && !asBuffer(head).includes('\n\n')) head = await reader.peek(head.length + 1);
    const match = /^\{"createdAt":"([^"]+)","type":"(json|buffer)"\}\n\n/.exec(
      head ? asBuffer(head).toString('latin1', 0, 200) : '',
    );
    const createdAt = Date.parse(match?.[1] ?? '');
    // Old stream entries are not read, because they may be cut off at 64 KiB with no sign of the damage.
    if (!match || Number.isNaN(createdAt)) return;
    reader.take(match[0].length);
    const parts = [];
    for (let part; (part = await reader.peek(1));) parts.push(reader.take(part.length));
    const bytes = Buffer.concat(parts);
    return { createdAt, value: match[2] === 'json' ? JSON.parse(bytes.toString()) : bytes };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  } finally {
    reader.close();
  }
}

export type LegacyEntries = ReturnType<typeof openLegacyEntries>;

export function openLegacyEntries(
  { store, names, namespace, storeTimeout: timeout, given }: Settings,
  reading: Reading,
) {
  const { name, version } = given;
  // Without npm's variables, persistent-memoize used these names, and did not look for a package.json.
  const unnamed = [
    name ?? process.env.npm_package_name ?? 'unknown_npm_package_name',
    version === undefined ? (process.env.npm_package_version ?? 'unknown_npm_package_version') : version,
    ...names.slice(2),
  ];
  const prefixes = new Set([names, unnamed].map((parts) => ['persistent-memoize', ...parts, ''].join('/')));
  const retiredKeyOf = (located?: LocatedCall) => (located ? `${located.key}.retired` : `${namespace.prefix}retired`);

  const isRetired = async (located: LocatedCall) =>
    (await reading.exists(retiredKeyOf(located))) || reading.exists(retiredKeyOf());

  return {
    isRetired,

    async read(located: LocatedCall) {
      const text = jsonKeyOf(located);
      for (const prefix of text ? prefixes : []) {
        const body = await reading.get(prefix + hexOf('sha1', text!));
        const entry = body && (await parse(body, timeout));
        if (entry) return (await isRetired(located)) ? undefined : entry;
      }
    },

    retire: (located?: LocatedCall) =>
      within(timeout, 'A write to the store', store.set(retiredKeyOf(located), Buffer.from('1'))),
  };
}
