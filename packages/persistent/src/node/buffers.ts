import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { Bytes } from '../entry/bytes';
import { wholeOf } from '../stores/bodies';
import type { Body } from '../stores/store';
import { hexOf } from './hash';

export const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const nodeBytes: Bytes = {
  hash: hexOf,
  random: (length) => randomBytes(length),
  allocate: (length) => Buffer.allocUnsafe(length),
  view: asBuffer,
  fromText: (text, encoding) => Buffer.from(text, encoding),
  toText: (bytes, encoding, start, end) => asBuffer(bytes).toString(encoding, start, end),
  isBuffer: (value) => Buffer.isBuffer(value),
  // Listing the keys of a typed array would list every index.
  hasNamedProperties: (array) => !isDeepStrictEqual(array, array.subarray()),
};

/** All the bytes of a body, as a Buffer. */
export const collect = (body: Body, maxBytes?: number): Promise<Buffer> =>
  wholeOf(nodeBytes, body, maxBytes) as Promise<Buffer>;
