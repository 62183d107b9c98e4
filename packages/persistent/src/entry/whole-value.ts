import type { Bytes } from './bytes';
import type { Payload } from './codec';
import {
  CHECKSUM_BYTES,
  FRAME_HEAD_BYTES,
  HEADER_BYTES,
  isIntact,
  payloadLengthAt,
  readHeader,
  type Age,
} from './entry-format';
import { readDetails } from './entry-reader';

/** The frame that follows `lead` bytes of a header or a checksum, and the rest from its own checksum on. */
function frameIn(bytes: Bytes, array: Uint8Array, lead: number): { payload: Payload; rest: Uint8Array } | undefined {
  const start = lead + FRAME_HEAD_BYTES;
  const end = array.length < start ? Infinity : start + payloadLengthAt(array, lead);
  if (end + CHECKSUM_BYTES > array.length || !isIntact(bytes, array, end)) return;
  return { payload: { type: array[lead]!, bytes: array.subarray(start, end) }, rest: array.subarray(end) };
}

/**
 * Reads the commonest kind of entry without an `await`: an undamaged value that the store returned in one piece.
 * Returns `undefined` for any other entry. `EntryReader` then reads that entry, and reports any damage.
 */
export function readWholeValue(
  bytes: Bytes,
  entry: Uint8Array,
  digest: string,
): { age: Age; payload: Payload } | undefined {
  const header = entry.length > HEADER_BYTES ? readHeader(bytes, entry) : undefined;
  if (header?.shape !== 'value' || header.digest !== digest) return;
  const first = frameIn(bytes, entry, HEADER_BYTES);
  const last = first && header.hasDetails ? frameIn(bytes, first.rest, CHECKSUM_BYTES) : first;
  if (last?.rest.length !== CHECKSUM_BYTES) return;
  const age = header.hasDetails ? { ...readDetails(bytes, first!.payload), ...header } : header;
  return { age, payload: last.payload };
}
