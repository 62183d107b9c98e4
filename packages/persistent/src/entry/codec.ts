import { classNameOf } from '@memokit/keys';
import { failure, ignore, messageOf } from '../faults/errors';
import { concat, type Bytes } from './bytes';
import { culpritIn } from './culprit';
import { createRichText, hasOwnProperties, isJson } from './rich-values';

/** Your own encoding of results, for the `codec` option. It also encodes a stream's chunks that are not bytes. */
export interface Codec {
  /** Turns a value into the string or bytes to store. */
  encode(value: never): string | Uint8Array;
  /** Turns what `encode` returned back into a value. On Node, bytes arrive as a Buffer. */
  decode(encoded: never): unknown;
}

/** The types of payload. The numbers are stored, and must never change. */
export const PAYLOAD = { end: 0, json: 1, devalue: 2, buffer: 3, bytes: 4, codecText: 5, codecBytes: 6 };

/** Added to a payload's type if the payload is an iterable's return value. */
const RETURNED = 128;

export interface Payload {
  readonly type: number;
  readonly bytes: Uint8Array;
}

export const END: Payload = { type: PAYLOAD.end, bytes: /* @__PURE__ */ new Uint8Array(0) };

/** One part of a result that comes in parts. */
export interface Chunk {
  readonly value: unknown;
  /** The value is the iterable's return value, and no chunk follows. */
  readonly isReturned?: boolean;
}

/** Turns values and chunks into payloads and back, by the user's codec if there is one. */
export class Encoding {
  readonly #richText: ReturnType<typeof createRichText>;

  constructor(
    private readonly bytes: Bytes,
    private readonly codec?: Codec,
  ) {
    this.#richText = createRichText(bytes);
  }

  /** Throws for a value that a hit could not give back as it is. */
  encode(value: unknown): Payload {
    const { codec } = this;
    try {
      return codec ? this.#encodeWith(codec, value) : (this.#asBytes(value) ?? this.#asText(value));
    } catch (error) {
      const where = codec ? '' : ` (${culpritIn(value, (part) => this.#cannotBeEncoded(part))})`;
      throw failure('UNSTORABLE', `The result cannot be stored${where}: ${messageOf(error)}`, { cause: error });
    }
  }

  /** Bytes stay bytes, whatever the codec. */
  encodeChunk({ value, isReturned }: Chunk): Payload {
    const { type, bytes } = this.#asBytes(value) ?? this.encode(value);
    return { type: isReturned ? type + RETURNED : type, bytes };
  }

  /** The value shares no bytes with the payload, so each call gives one that its caller may change. */
  decode(payload: Payload): unknown {
    const { type, bytes } = payload;
    const keepsBytes = type === PAYLOAD.buffer || type === PAYLOAD.codecBytes;
    return this.#decodeInPlace(keepsBytes ? { type, bytes: concat(this.bytes, [bytes]) } : payload);
  }

  decodeChunk({ type, bytes }: Payload): Chunk {
    return { value: this.#decodeInPlace({ type: type % RETURNED, bytes }), isReturned: type >= RETURNED };
  }

  #decodeInPlace({ type, bytes }: Payload): unknown {
    const text = () => this.bytes.toText(bytes, 'utf8');
    if (type === PAYLOAD.json) return JSON.parse(text());
    if (type === PAYLOAD.devalue) return this.#richText.read(text());
    if (type === PAYLOAD.bytes) return new Uint8Array(bytes);
    if (type === PAYLOAD.buffer) return bytes;
    if (!this.codec) throw new Error('it was written with a codec');
    return this.codec.decode((type === PAYLOAD.codecText ? JSON.parse(text()) : bytes) as never);
  }

  #asBytes(value: unknown): Payload | undefined {
    if (!ArrayBuffer.isView(value)) return;
    const { bytes } = this;
    const type = bytes.isBuffer(value) ? PAYLOAD.buffer : classNameOf(value) === 'Uint8Array' && PAYLOAD.bytes;
    return type && !hasOwnProperties(bytes, value) ? { type, bytes: bytes.view(value as Uint8Array) } : undefined;
  }

  #asText(value: unknown): Payload {
    if (isJson(value)) return jsonPayload(this.bytes, value);
    return { type: PAYLOAD.devalue, bytes: this.bytes.fromText(this.#richText.write(value), 'utf8') };
  }

  #cannotBeEncoded(part: unknown): boolean {
    try {
      return !this.#asText(part);
    } catch {
      return true;
    }
  }

  #encodeWith(codec: Codec, value: unknown): Payload {
    const encoded = codec.encode(value as never);
    let payload;
    if (typeof encoded === 'string') payload = { ...jsonPayload(this.bytes, encoded), type: PAYLOAD.codecText };
    else if (ArrayBuffer.isView(encoded)) payload = { type: PAYLOAD.codecBytes, bytes: this.bytes.view(encoded) };
    else throw new TypeError(`codec.encode must give a string or a Uint8Array, and gave ${typeof encoded}`);
    // Decode once, to throw now. A value that the codec cannot read back would count as damage on every call.
    Promise.resolve(this.decode(payload)).catch(ignore);
    return payload;
  }
}

export const jsonPayload = (bytes: Bytes, value: unknown): Payload => ({
  type: PAYLOAD.json,
  bytes: bytes.fromText(JSON.stringify(value), 'utf8'),
});
