import { concat, type Bytes } from '../entry/bytes';
import { ignore } from '../faults/errors';

const HIGH_WATER_BYTES = 2 ** 20;
/** Smaller chunks than this are joined, to spare the store a write for each. */
const SMALL_BYTES = 2 ** 14;

/** Carries bytes from a writer to a store that reads them at its own pace. */
export class Channel {
  private queue: Uint8Array[] = [];
  private size = 0;
  private state: 'open' | 'ended' | 'aborted' = 'open';
  private wakeReader = ignore;
  private wakeWriter = ignore;

  constructor(private readonly bytes: Bytes) {}

  write(bytes: Uint8Array): void {
    this.queue.push(bytes);
    this.size += bytes.length;
    this.wakeReader();
  }

  /** A promise to wait for before the next write, if the reader is behind. */
  room(): Promise<void> | undefined {
    if (this.size >= HIGH_WATER_BYTES) return new Promise((resolve) => (this.wakeWriter = resolve));
  }

  /** All that was written, for a writer that never had a reader. */
  takeAll(): Uint8Array {
    return concat(this.bytes, this.drain());
  }

  end(): void {
    if (this.state === 'open') this.state = 'ended';
    this.wakeReader();
  }

  abort(): void {
    this.state = 'aborted';
    this.drain();
    this.wakeReader();
  }

  async *read(): AsyncGenerator<Uint8Array> {
    while (this.state === 'open' || this.queue.length > 0) {
      if (this.queue.length === 0) await new Promise<void>((resolve) => (this.wakeReader = resolve));
      else if (this.size > SMALL_BYTES * this.queue.length) yield* this.drain();
      else yield concat(this.bytes, this.drain());
    }
    if (this.state === 'aborted') throw new Error('The stream did not end cleanly, and is not to be stored');
  }

  private drain(): Uint8Array[] {
    this.size = 0;
    this.wakeWriter();
    return this.queue.splice(0);
  }
}
