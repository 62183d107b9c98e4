import { END, type Chunk, type Payload } from '../entry/codec';
import { createFramer, isHint, type Age, type ResponseHead, type Shape } from '../entry/entry-format';
import { failure, ignore } from '../faults/errors';
import { within } from '../faults/within';
import type { Settings } from '../settings';
import { Channel } from '../streams/channel';
import type { ChunkSource } from '../streams/chunk-source';
import type { PersistedRun } from './persisted-run';
import { WRITE, type Storing } from './storing';

/** A shorter stream is written in one request, so that thousands of them at once hold nothing open in the store. */
const HELD_BYTES = 2 ** 16;
/** As much of a stream as a store may still have to send when it ends. */
const MAX_UNSENT = 32 * 2 ** 20;

/**
 * Passes a stream on, and stores its chunks as they are read. Reports the end only after the entry is stored. The run
 * ends when the stream ends, fails or is cancelled.
 */
export class Recording implements ChunkSource {
  readonly shape: Shape;
  readonly response: ResponseHead | undefined;
  /** Made at the first chunk. The header lists the dependencies, and a generator has read nothing before then. */
  #frame: ((payload: Payload) => Uint8Array) | undefined;
  readonly #channel: Channel;
  #state: 'recording' | 'committing' | 'stopped' = 'recording';
  #size = 0;
  /** The store's write, from when the stream has outgrown `HELD_BYTES`. */
  #upload: Promise<boolean> | undefined;
  #ending: Promise<void> | undefined;

  constructor(
    private readonly run: PersistedRun,
    private readonly source: ChunkSource,
    private age: Age,
    private readonly storing: Storing,
    private readonly settings: Settings,
  ) {
    const { shape, response } = source;
    this.#channel = new Channel(settings.host.bytes);
    this.shape = shape;
    this.response = response;
    run.whenInvalidated(() => this.#state === 'recording' && this.#stop());
  }

  async next(): Promise<Chunk | undefined> {
    try {
      const { trace } = this.run;
      const chunk = await (trace ? trace.run(() => this.source.next()) : this.source.next());
      if (this.#state === 'recording' && !this.#frame) await this.#begin();
      await (chunk ? this.#write(chunk) : (this.#ending ??= this.#end(true)));
      return chunk;
    } catch (error) {
      this.run.report?.fail(error);
      await (this.#ending ??= this.#end(false));
      throw error;
    }
  }

  cancel(): void {
    // End the recording first, because a cancelled web stream looks like a complete stream to its reader.
    this.#ending ??= this.#end(false);
    this.source.cancel();
  }

  async #begin(): Promise<void> {
    const { run, shape, response } = this;
    const age = run.trace ? await run.trace.seal(this.age) : this.age;
    if (age) this.age = age;
    if (!age || isHint(age)) return this.#stop();
    this.#frame = createFramer(this.settings.host.bytes, { ...age, shape, response, digest: run.located.digest });
  }

  #refuseLateReads(): void {
    if (!this.run.trace?.hasGrown) return;
    const name = this.settings.names[2];
    this.#fail(
      failure('UNSTORABLE', `A stream of ${name} is not stored: it has a new dependency after its first chunk`),
    );
  }

  async #write(chunk: Chunk): Promise<void> {
    if (this.run.isInvalidated) this.#stop();
    if (this.#state !== 'recording') return;
    try {
      this.#append(this.settings.encoding.encodeChunk(chunk));
      if (!this.#upload && this.#size > HELD_BYTES) this.#startUpload();
      const room = this.#channel.room();
      if (room) await within(this.settings.storeTimeout, WRITE, room);
    } catch (error) {
      this.#fail(error);
    }
  }

  #append(payload: Payload): void {
    const bytes = this.#frame!(payload);
    this.#size += bytes.length;
    this.#channel.write(bytes);
  }

  #startUpload(): void {
    if (this.run.attempts.wouldSkip('write')) return this.#stop();
    this.#upload = this.storing.send(this.run, this.#channel.read(), this.age);
    // If the upload settles before the stream ends, the store has declined it or failed.
    this.#upload.then(
      () => this.#state === 'recording' && this.#stop(),
      (error: unknown) => this.#fail(error),
    );
  }

  async #end(isWhole: boolean): Promise<void> {
    this.run.report?.stopClock();
    if (!isWhole) this.run.report?.refuse('the stream was not read to its end');
    if (isWhole && this.#state === 'recording') this.#refuseLateReads();
    if (isWhole && this.#state === 'recording') await this.#commit();
    else if (isWhole && isHint(this.age)) await this.storing.storeHint(this.run, this.age);
    else if (isWhole) await this.storing.dropOlder(this.run);
    this.#stop();
    if (this.#upload) await within(this.settings.storeTimeout, WRITE, this.#upload).catch(ignore);
    await this.run.end();
  }

  #commit(): Promise<unknown> {
    this.#append(END);
    this.#state = 'committing';
    const upload = this.#upload;
    if (!upload) return this.storing.storeWhole(this.run, this.#channel.takeAll(), this.age);
    return this.storing.commit(this.run, Math.min(this.#size, MAX_UNSENT), () => {
      // `commit` waits for the upload, so `#end` need not.
      this.#upload = undefined;
      this.#channel.end();
      return upload;
    });
  }

  #fail(error: unknown): void {
    if (this.#state !== 'recording') return;
    this.run.attempts.fail('write', error);
    this.#stop();
  }

  #stop(): void {
    this.#state = 'stopped';
    this.#channel.abort();
  }
}
