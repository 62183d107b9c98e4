import type { Bytes } from './bytes';
import type { Payload } from './codec';
import {
  CHECKSUM_BYTES,
  FRAME_HEAD_BYTES,
  HEADER_BYTES,
  isIntact,
  payloadLengthAt,
  readHeader,
  type Header,
} from './entry-format';

/**
 * Reads the commonest entry without an `await`: a sound value in format 1, which the store has given whole. For any
 * other it gives nothing, and leaves it to `EntryReader`, which also tells what is damaged.
 */
export function readWholeValue(
  bytes: Bytes,
  entry: Uint8Array,
  digest: string,
): { header: Header; payload: Payload } | undefined {
  const start = HEADER_BYTES + FRAME_HEAD_BYTES;
  const end = entry.length - CHECKSUM_BYTES;
  const header = end >= start ? readHeader(bytes, entry) : undefined;
  if (header?.shape !== 'value' || header.hasDetails || header.digest !== digest) return;
  if (start + payloadLengthAt(entry, HEADER_BYTES) !== end || !isIntact(bytes, entry, end)) return;
  return { header, payload: { type: entry[HEADER_BYTES]!, bytes: entry.subarray(start, end) } };
}
