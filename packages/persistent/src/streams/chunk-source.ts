import type { Chunk } from '../entry/codec';
import type { ResponseHead, Shape } from '../entry/entry-format';

/** The one form of every result that comes in chunks: a Node or web stream, an async iterable, a `Response`. */
export interface ChunkSource {
  readonly shape: Shape;
  readonly response?: ResponseHead | undefined;
  /** The next chunk, or `undefined` at the end. Not called again before it has settled. */
  next(): Promise<Chunk | undefined>;
  cancel(): void;
}

export const chunkOf = ({ done, value }: { done?: boolean; value?: unknown }): Chunk | undefined =>
  done ? undefined : { value };

/** Keeps chunks outside memory, for a reader that is far behind. */
export interface Spool {
  /** Gives a way to get the chunk back. */
  park(chunk: unknown): Promise<() => unknown>;
  close(): void;
}

/** Node's streams, and what else a host adds to those that every runtime has. */
export interface HostStreams {
  isStream(result: object): boolean;
  /** Nothing for a stream that cannot be given whole. */
  sourceOf(stream: object): ChunkSource | undefined;
  streamOf(source: ChunkSource): object;
  createSpool(): Spool;
  /** For when the global class is hidden, as under Jest's jsdom. */
  webStreamClass(): typeof ReadableStream;
}

/** Returns a function that keeps only the chunk alive. A closure made inline would also keep its neighbours' data. */
export const holding = (chunk: unknown) => () => chunk;
