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
