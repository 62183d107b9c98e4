import { PassThrough, Readable } from 'node:stream';
import { hasMethods } from '@memokit/core';
import type { Shape } from '../entry/entry-format';
import { ignore } from '../faults/errors';
import { chunkOf, type ChunkSource } from '../streams/chunk-source';

type Given = Readable & { _readableState?: { objectMode?: boolean } };

export const isNodeStream = (result: unknown): result is Given => hasMethods(result, 'pipe', 'on');

/**
 * Returns nothing for a stream that someone else is reading or has read, such as got's response: chunks are missing.
 */
export function sourceOfNodeStream(given: Given): ChunkSource | undefined {
  if (given.readable !== true || given.readableDidRead || given.readableFlowing) return;
  const objectMode = given._readableState?.objectMode;
  const stream = Symbol.asyncIterator in given ? given : new Readable({ objectMode }).wrap(given);
  // The iterator reports errors. But without a listener, an error before the first read would end the process.
  stream.on('error', ignore);
  const chunks = stream[Symbol.asyncIterator]();
  return {
    shape: objectMode ? 'objects' : ((stream.readableEncoding as Shape | null) ?? 'buffers'),
    next: () => chunks.next().then(chunkOf),
    cancel: () => void stream.destroy(),
  };
}

export function nodeStreamOf(source: ChunkSource): Readable {
  const { shape } = source;
  const encoding = shape === 'objects' || shape === 'buffers' ? undefined : (shape as BufferEncoding);
  return new Readable({
    objectMode: shape === 'objects',
    encoding,
    read() {
      source
        .next()
        .then((chunk) => this.push(chunk ? chunk.value : null, encoding))
        .catch((error: Error) => this.destroy(error));
    },
    destroy(error, done) {
      source.cancel();
      done(error);
    },
  });
}

/** The chunks of a stream that may be older than async iteration. It is opened on the first read. */
export async function* chunksOfOld(open: () => Readable): AsyncGenerator<Uint8Array> {
  const source = open();
  const chunks = new PassThrough();
  source.on('error', (error) => chunks.destroy(error)).pipe(chunks);
  try {
    yield* chunks;
  } finally {
    source.destroy?.();
  }
}
