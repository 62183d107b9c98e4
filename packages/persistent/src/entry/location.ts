// Where entries live. Stored entries are found by these texts: they must never change.
import type { Hash } from './bytes';

/** Four segments of this length keep a key within the 255 characters of the narrowest store. */
const MAX_SEGMENT = 44;
const WINDOWS_DEVICE = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/;

function escapeCharacter(character: string): string {
  if (/[A-Z]/.test(character)) return `!${character.toLowerCase()}`;
  const code = character.charCodeAt(0);
  return code < 256 ? `%${code.toString(16).padStart(2, '0')}` : `%u${code.toString(16).padStart(4, '0')}`;
}

/** A name that is legal on any disk, and apart from every other even where case is ignored. */
export function segmentOf(hash: Hash, name: string): string {
  const escaped = name
    .replace(/[^a-z0-9._-]|^\.|\.$/g, escapeCharacter)
    .replace(WINDOWS_DEVICE, (device) => escapeCharacter(device[0]!) + device.slice(1));
  if (escaped.length <= MAX_SEGMENT) return escaped;
  return `${escaped.slice(0, MAX_SEGMENT - 25)}~${hash('sha256', escaped).slice(0, 24)}`;
}

/** The name that a segment stands for. Nothing if the segment was shortened, as that cannot be undone. */
export function nameIn(segment: string): string | undefined {
  if (segment.includes('~')) return;
  return segment.replace(/!([a-z])|%u([0-9a-f]{4})|%([0-9a-f]{2})/g, (_, letter?: string, long = '', short = '') =>
    letter ? letter.toUpperCase() : String.fromCharCode(parseInt(long + short, 16)),
  );
}

/** The application's name and version, then the function's. */
export type Names = readonly [string, string | null, string, string | null];

export interface Location {
  /** The key in the store. */
  readonly key: string;
  /** The SHA-256 of the full key, in hexadecimal. It tells calls apart whatever becomes of SHA-1. */
  readonly digest: string;
}

export const applicationPrefix = (hash: Hash, application: string): string =>
  `memokit/${segmentOf(hash, application)}/`;

/** Where an application's tags are, whatever its version. No segment made from a name begins with a tilde. */
export const recordsPrefix = (hash: Hash, application: string): string =>
  `${applicationPrefix(hash, application)}~tags/`;

/** Whether a key ends as those of entries and records do. */
export const isEntryKey = (key: string): boolean => /\/[0-9a-f]{40}$/.test(key);

export type Namespace = ReturnType<typeof createNamespace>;

export function createNamespace(hash: Hash, names: Names) {
  const prefix = `memokit/${names.flatMap((name) => (name === null ? [] : `${segmentOf(hash, name)}/`)).join('')}`;
  const fullPrefix = JSON.stringify(names);
  return {
    prefix,
    locate: (keyText: string): Location => ({
      key: prefix + hash('sha1', keyText),
      digest: hash('sha256', fullPrefix + keyText),
    }),
    /** With a version left out, another function's entries can lie deeper under the same prefix. */
    owns: (key: string) => key.startsWith(prefix) && /^[0-9a-f]{40}$/.test(key.slice(prefix.length)),
  };
}
