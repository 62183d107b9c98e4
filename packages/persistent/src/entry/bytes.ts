export type TextEncoding = 'utf8' | 'hex' | 'base64';

/** Gives a hash in hexadecimal. A string is hashed as UTF-8. */
export type Hash = (algorithm: 'sha1' | 'sha256', data: string | Uint8Array) => string;

/** How a host makes, converts and hashes bytes. On Node, all the arrays that it gives are Buffers. */
export interface Bytes {
  readonly hash: Hash;
  random(length: number): Uint8Array;
  /** A new array, which may hold anything until it is filled. */
  allocate(length: number): Uint8Array;
  /** The host's kind of array over the same memory. */
  view(bytes: Uint8Array): Uint8Array;
  fromText(text: string, encoding: TextEncoding): Uint8Array;
  toText(bytes: Uint8Array, encoding: TextEncoding, start?: number, end?: number): string;
  isBuffer(value: unknown): boolean;
  /** Whether a typed array has properties other than its elements. */
  hasNamedProperties(array: Uint8Array): boolean;
}

/** A new array with the bytes of all the parts. */
export function concat(bytes: Bytes, parts: readonly Uint8Array[]): Uint8Array {
  const whole = bytes.allocate(parts.reduce((size, part) => size + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

export const RANDOM_ID_DIGITS = 12;

/** Random hexadecimal digits. */
export const randomId = (bytes: Bytes): string => bytes.toText(bytes.random(RANDOM_ID_DIGITS / 2), 'hex');
