import { isWhole } from '../stores/bodies';
import { ignore } from '../faults/errors';
import type { Body } from '../stores/store';
import { within } from '../faults/within';
import { concat, type Bytes } from './bytes';

/** Reads a body in pieces of any length. It holds only bytes that have come, whatever length it is asked for. */
export class ByteReader {
  private held: Uint8Array;
  private chunks: AsyncIterator<Uint8Array> | undefined;
  taken = 0;

  constructor(
    private readonly bytes: Bytes,
    body: Body,
    private readonly timeout: number,
  ) {
    this.held = isWhole(body) ? bytes.view(body) : bytes.allocate(0);
    this.chunks = isWhole(body) ? undefined : body[Symbol.asyncIterator]();
  }

  /** The bytes that are at hand: at least `length`, or `undefined` if the body ends before. */
  peek(length: number): Uint8Array | undefined | Promise<Uint8Array | undefined> {
    return this.held.length >= length ? this.held : this.chunks && this.fill(length);
  }

  /** Takes bytes that `peek` has shown. */
  take(length: number): Uint8Array {
    const bytes = this.held.subarray(0, length);
    this.held = this.held.subarray(length);
    this.taken += length;
    return bytes;
  }

  close(): void {
    this.chunks?.return?.().catch(ignore);
    this.chunks = undefined;
  }

  private async fill(length: number): Promise<Uint8Array | undefined> {
    const parts = this.held.length > 0 ? [this.held] : [];
    for (let size = this.held.length; size < length; size += parts.at(-1)!.length) {
      const next = await (this.chunks && within(this.timeout, 'A read from the store', this.chunks.next()));
      if (!next || next.done) return;
      parts.push(this.bytes.view(next.value));
    }
    return (this.held = parts.length === 1 ? parts[0]! : concat(this.bytes, parts));
  }
}
