// What an entry holds, decoded as far as that can be done without the user's codec.
import { isUtf8 } from 'node:buffer';
import { decodeArguments, Encoding, nodeHost, PAYLOAD, type EntryReader, type Header } from '@memokit/persistent';
import { formatWhole } from './format';

/** A stream is checked to its end, but only its first chunks are kept to be shown. */
const MOST_STREAM_BYTES = 2 ** 20;

/** What a codec has written. */
class Encoded {
  constructor(readonly byCodec: unknown) {}
}

export interface Contents {
  /** For a stream: its text or bytes if it has nothing else, or else the list of its chunks. */
  readonly value: unknown;
  /** Whether JSON can give the value exactly. */
  readonly isJson: boolean;
  readonly stream?: { readonly chunks: number; readonly isCutShort: boolean; readonly returned: unknown };
}

const encoding = () => new Encoding(nodeHost.bytes, { encode: () => '', decode: (it: unknown) => new Encoded(it) });

function joinChunks(chunks: unknown[]): unknown {
  if (chunks.length === 0 || !chunks.every((chunk) => chunk instanceof Uint8Array)) return chunks;
  const bytes = Buffer.concat(chunks);
  return isUtf8(bytes) ? bytes.toString() : bytes;
}

/** Reads all of an entry, and rejects if any of it is damaged. */
export async function readContents(entry: EntryReader): Promise<Contents> {
  const decoder = encoding();
  const ahead = entry.ahead.toReversed();
  if (entry.header.shape === 'value')
    return { value: decoder.decode(ahead[0]!), isJson: ahead[0]!.type === PAYLOAD.json };

  const kept = [];
  let [chunks, bytes, isJson] = [0, 0, true];
  let returned: unknown;
  for (let payload; (payload = ahead.pop() ?? (await entry.next()));) {
    const { value, isReturned } = decoder.decodeChunk(payload);
    if (isReturned) {
      returned = value;
      continue;
    }
    chunks++;
    if (bytes >= MOST_STREAM_BYTES) continue;
    kept.push(value);
    bytes += payload.bytes.length;
    isJson &&= payload.type === PAYLOAD.json;
  }
  const value = joinChunks(kept);
  const stream = { chunks, isCutShort: kept.length < chunks, returned };
  return { value, isJson: isJson || typeof value === 'string', stream };
}

/** A value for JSON output. What JSON cannot hold becomes text, under another name, so that nobody mistakes it. */
export function asJson<Name extends string>(name: Name, value: unknown, isJson: boolean) {
  if (isJson) return { [name]: value };
  if (value instanceof Uint8Array) return { [`${name}Base64`]: Buffer.from(value).toString('base64') };
  return { [`${name}Text`]: formatWhole(value) };
}

export interface KeptArguments {
  readonly arguments?: unknown[];
  readonly argumentsText?: string;
}

export function keptArgumentsOf({ arguments: kept }: Header): KeptArguments {
  return kept ? asJson('arguments', decodeArguments(nodeHost.bytes, kept), kept[0] === PAYLOAD.json) : {};
}

/** Arguments that are JSON are shown as JSON, so that they can be pasted into the next command. */
export const formatArguments = (kept: KeptArguments): string | undefined =>
  kept.arguments ? JSON.stringify(kept.arguments) : kept.argumentsText;
