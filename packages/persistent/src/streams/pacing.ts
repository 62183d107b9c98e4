import { withinTimeout } from '../faults/within';
import type { ChunkSource } from './chunk-source';

/** A source that fails, and is cancelled, when one chunk takes longer than `ms`. */
export function withChunkTimeout(source: ChunkSource, ms: number, functionName: string): ChunkSource {
  const what = `The wait for a chunk from ${functionName}`;
  return { ...source, next: () => withinTimeout(ms, what, source.next(), () => source.cancel()) };
}

/** Waits for a source's first chunk, then returns a source with all the chunks. Rejects if that first read fails. */
export async function withFirstChunk(source: ChunkSource): Promise<ChunkSource> {
  const ahead = [await source.next()];
  return { ...source, next: async () => (ahead.length > 0 ? ahead.pop() : source.next()) };
}
