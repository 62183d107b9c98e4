import type { Bytes, Hash } from './bytes';

/** Only by listing every index can a browser list the keys of a typed array, which takes too long beyond this length. */
const LONGEST_LISTED = 1_048_576;

const join = (bytes: Uint8Array, textOf: (byte: number) => string) =>
  bytes.reduce((text, byte) => text + textOf(byte), '');

/** `Bytes` on what every browser and worker has. Those have no synchronous hash, so the host brings one. */
export function plainBytes(hash: Hash): Bytes {
  const encoder = new TextEncoder();
  const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
  return {
    hash,
    random: (length) => crypto.getRandomValues(new Uint8Array(length)),
    allocate: (length) => new Uint8Array(length),
    view: (bytes) => new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length),
    fromText(text, encoding) {
      if (encoding === 'utf8') return encoder.encode(text);
      if (encoding === 'hex') return Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16));
      return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
    },
    toText(bytes, encoding) {
      if (encoding === 'utf8') return decoder.decode(bytes);
      if (encoding === 'hex') return join(bytes, (byte) => byte.toString(16).padStart(2, '0'));
      return btoa(join(bytes, String.fromCharCode));
    },
    isBuffer: () => false,
    hasNamedProperties: (array) => array.length <= LONGEST_LISTED && Object.keys(array).length > array.length,
  };
}
