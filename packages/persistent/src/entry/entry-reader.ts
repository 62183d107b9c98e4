import { ByteReader } from './byte-reader';
import type { Bytes } from './bytes';
import { PAYLOAD, type Payload } from './codec';
import {
  CHECKSUM_BYTES,
  FRAME_HEAD_BYTES,
  HEADER_BYTES,
  isIntact,
  payloadLengthAt,
  readHeader,
  type Details,
  type Header,
} from './entry-format';
import { failure } from '../faults/errors';
import type { Body } from '../stores/store';

/** This much of a stream is checked before it counts as a hit. Later damage can only end it with an error. */
const CHECKED_AHEAD = 4 * 2 ** 20;

export const damaged = (problem: string, cause?: unknown) =>
  failure('DAMAGED', `A stored entry does not check out: ${problem}`, { cause });

export function readDetails(bytes: Bytes, payload: Payload): Details {
  try {
    return JSON.parse(bytes.toText(payload.bytes, 'utf8')) as Details;
  } catch (error) {
    throw damaged('its details are not JSON', error);
  }
}

/** An entry whose payloads are each checked before they are given out. */
export class EntryReader {
  header!: Header;
  /** The payloads that `open` has read. A value has just one. */
  readonly ahead: Payload[] = [];
  /** The length of the header or checksum that is left unread, as the next checksum covers it. */
  private lead = HEADER_BYTES;
  private hasEnded = false;

  private constructor(
    private readonly bytes: Bytes,
    private readonly reader: ByteReader,
  ) {}

  /** Rejects if the entry is damaged or, given a `digest`, another key's. */
  static async open(bytes: Bytes, body: Body, timeout: number, digest?: string): Promise<EntryReader> {
    const reader = new ByteReader(bytes, body, timeout);
    const entry = new EntryReader(bytes, reader);
    try {
      const start = await reader.peek(HEADER_BYTES);
      const header = start && readHeader(bytes, start);
      if (!header) throw damaged('it has no header of format 1, 2 or 3');
      if (digest && header.digest !== digest) throw damaged('it belongs to another key');
      entry.header = header;
      if (header.hasDetails) entry.header = { ...readDetails(bytes, await entry.#readFrame()), ...header };
      // The details do not count towards `CHECKED_AHEAD`, as they alone may be longer.
      const end = reader.taken + CHECKED_AHEAD;
      while (!entry.hasEnded && reader.taken < end) {
        const payload = await entry.next();
        if (payload) entry.ahead.push(payload);
      }
      return entry;
    } catch (error) {
      entry.close();
      throw error;
    }
  }

  /** The next payload after those in `ahead`, or `undefined` at the end. */
  async next(): Promise<Payload | undefined> {
    if (this.hasEnded) return;
    const payload = await this.#readFrame();
    this.hasEnded = payload.type === PAYLOAD.end || this.header.shape === 'value';
    if (this.hasEnded && (await this.reader.peek(CHECKSUM_BYTES + 1))) throw damaged('more follows its end');
    return payload.type === PAYLOAD.end ? undefined : payload;
  }

  async #readFrame(): Promise<Payload> {
    const { bytes, reader, lead } = this;
    const start = lead + FRAME_HEAD_BYTES;
    const head = await reader.peek(start);
    const end = start + (head ? payloadLengthAt(head, lead) : 0);
    const held = head && (await reader.peek(end + CHECKSUM_BYTES));
    if (!held) throw damaged('it is cut short');
    if (!isIntact(bytes, held, end)) throw damaged('a checksum is wrong');
    reader.take(end);
    this.lead = CHECKSUM_BYTES;
    return { type: held[lead]!, bytes: held.subarray(start, end) };
  }

  close(): void {
    this.reader.close();
  }
}
