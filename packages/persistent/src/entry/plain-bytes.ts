import type { Bytes, Hash } from './bytes';

/** In a browser, finding a typed array's extra properties means listing all elements. Longer arrays are not checked. */
const LONGEST_LISTED = 1_048_576;

const join = (bytes: Uint8Array, textOf: (byte: number) => string) =>
  bytes.reduce((text, byte) => text + textOf(byte), '');

const toLatin1 = (bytes: Uint8Array) => join(bytes, String.fromCharCode);
const fromLatin1 = (text: string) => Uint8Array.from(text, (character) => character.charCodeAt(0));

/** UTF-8 for Jest's jsdom, which has no `TextEncoder` or `TextDecoder`. Lone surrogates are replaced, as usual. */
const viaUriEscapes = {
  encode: (text: string) => fromLatin1(unescape(encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd')))),
  decode: (bytes: Uint8Array) => decodeURIComponent(escape(toLatin1(bytes))),
};

/** `Bytes` on what every browser and worker has. Those have no synchronous hash, so the host brings one. */
export function plainBytes(hash: (algorithm: Parameters<Hash>[0], bytes: Uint8Array) => string): Bytes {
  const encoder = globalThis.TextEncoder ? new TextEncoder() : viaUriEscapes;
  const decoder = globalThis.TextDecoder ? new TextDecoder('utf-8', { ignoreBOM: true }) : viaUriEscapes;
  return {
    hash: (algorithm, data) => hash(algorithm, typeof data === 'string' ? encoder.encode(data) : data),
    random: (length) => crypto.getRandomValues(new Uint8Array(length)),
    allocate: (length) => new Uint8Array(length),
    view: (bytes) => new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length),
    fromText(text, encoding) {
      if (encoding === 'utf8') return encoder.encode(text);
      if (encoding === 'hex') return Uint8Array.from(text.match(/../g) ?? [], (pair) => parseInt(pair, 16));
      return fromLatin1(atob(text));
    },
    toText(whole, encoding, start, end) {
      const bytes = whole.subarray(start, end);
      if (encoding === 'utf8') return decoder.decode(bytes);
      if (encoding === 'hex') return join(bytes, (byte) => byte.toString(16).padStart(2, '0'));
      return btoa(toLatin1(bytes));
    },
    isBuffer: () => false,
    // `Object.keys` would make a string of every index, which takes many times as long.
    hasNamedProperties: (array) => array.length <= LONGEST_LISTED && Object.values(array).length > array.length,
  };
}
