import { isObject } from '@memokit/core';
import { tagOf } from '@memokit/keys';
import type { Chunk, Encoding } from '../entry/codec';
import { holding, type ChunkSource, type Spool } from './chunk-source';

/** The most that is kept in memory for readers who are behind, or yet to come. */
const WINDOW_BYTES = 4 * 2 ** 20;
const LINK_BYTES = 256;

/** A place between chunks. Links point forward, so a chunk is collected once every reader is past it. */
interface Link {
  readonly offset: number;
  next?: { link: Link; value(): unknown; isReturned: boolean | undefined };
}

const sizeOf = (value: unknown) =>
  LINK_BYTES + (typeof value === 'string' ? value.length : ArrayBuffer.isView(value) ? value.byteLength : 0);

/** Gives each caller the whole of one source. The fastest reader sets the pace, and never waits for a slower reader. */
export class Broadcast {
  #tail: Link = { offset: 0 };
  #start: Link | undefined = this.#tail;
  readonly #readers = new Set<{ at: Link }>();
  #pulling: Promise<void> | undefined;
  #pulledAt = performance.now();
  #outcome: { error: unknown } | 'ended' | undefined;

  constructor(
    private readonly source: ChunkSource,
    private readonly encoding: Encoding,
    private readonly spool: Spool | undefined,
  ) {}

  /** Milliseconds for which no reader has asked for more. */
  idleTime(): number {
    return this.#pulling ? 0 : performance.now() - this.#pulledAt;
  }

  /** Pulls the first so many bytes, whether or not anyone asks for them. */
  async readAhead(bytes: number): Promise<void> {
    while (!this.#outcome && this.#tail.offset < bytes) await (this.#pulling ??= this.#pull());
  }

  /** A source of the caller's own, or `undefined` if the beginning is gone. */
  open(): ChunkSource | undefined {
    if (!this.#start) return;
    const reader = { at: this.#start };
    this.#readers.add(reader);
    const cancel = () => {
      // Whoever keeps a cancelled stream must not keep every later chunk.
      reader.at = { offset: 0 };
      if (!this.#readers.delete(reader) || this.#readers.size > 0) return;
      this.#start = undefined;
      this.spool?.close();
      if (!this.#outcome) this.source.cancel();
      this.#outcome ??= 'ended';
    };
    const next = async (): Promise<Chunk | undefined> => {
      while (!reader.at.next && !this.#outcome && this.#readers.has(reader)) await (this.#pulling ??= this.#pull());
      const step = reader.at.next;
      if (step) {
        reader.at = step.link;
        return { value: await step.value(), isReturned: step.isReturned };
      }
      cancel();
      if (typeof this.#outcome === 'object') throw this.#outcome.error;
    };
    return { shape: this.source.shape, response: this.source.response, next, cancel };
  }

  async #pull(): Promise<void> {
    try {
      const chunk = await this.source.next();
      if (chunk && !this.#outcome) await this.#append(chunk);
      else this.#outcome ??= 'ended';
    } catch (error) {
      this.#outcome ??= { error };
    }
    this.#pulling = undefined;
    this.#pulledAt = performance.now();
  }

  /** Adds a copy of a chunk. The source may reuse its buffer or object before a slower reader has seen the chunk. */
  async #append({ value: lent, isReturned }: Chunk): Promise<void> {
    const value =
      ArrayBuffer.isView(lent) && tagOf(lent) === 'Uint8Array' ? Uint8Array.prototype.slice.call(lent) : lent;
    const { offset } = this.#tail;
    let slowest = offset;
    for (const { at } of this.#readers) slowest = Math.min(slowest, at.offset);
    const copies = copiesOf(value, this.encoding);
    const link = { offset: offset + sizeOf(value) + (copies?.size ?? 0) };
    const spool = offset - slowest > WINDOW_BYTES ? this.spool : undefined;
    const give = copies?.give ?? (spool ? await spool.park(value) : holding(value));
    this.#tail.next = { link, value: give, isReturned };
    this.#tail = link;
    if (offset > WINDOW_BYTES) this.#start = undefined;
  }
}

/** Gives each reader an object of its own, as a hit would. Bytes are shared. */
function copiesOf(value: unknown, encoding: Encoding): { give(): unknown; size: number } | undefined {
  if (!isObject(value) || ArrayBuffer.isView(value)) return;
  try {
    const payload = encoding.encodeChunk({ value });
    return { give: () => encoding.decodeChunk(payload).value, size: payload.bytes.length };
  } catch {
    // The chunk cannot be copied, so readers share it. `Recording` reports the error.
    return undefined;
  }
}
