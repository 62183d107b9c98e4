import type { Args } from '@memokit/core';
import type { Bytes } from './bytes';
import { Encoding } from './codec';
import type { StoredArguments } from './entry-format';

/** Arguments are encoded as a value is, without a user's codec. Gives nothing for those that could not be restored. */
export function encodeArguments(bytes: Bytes, args: Args): StoredArguments | undefined {
  try {
    const payload = new Encoding(bytes).encode(Array.from(args));
    return [payload.type, bytes.toText(payload.bytes, 'utf8')];
  } catch {
    return undefined;
  }
}

export const decodeArguments = (bytes: Bytes, [type, text]: StoredArguments): unknown[] =>
  new Encoding(bytes).decode({ type, bytes: bytes.fromText(text, 'utf8') }) as unknown[];
