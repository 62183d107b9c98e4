import { withinTimeout } from '../faults/within';
import type { ChunkSource } from './chunk-source';

/** A source that fails, and is cancelled, when one chunk takes longer than `ms`. */
export function withChunkTimeout(source: ChunkSource, ms: number, functionName: string): ChunkSource {
  const what = `The wait for a chunk from ${functionName}`;
  return { ...source, next: () => withinTimeout(ms, what, source.next(), () => source.cancel()) };
}

/** The same source, once it has given its first chunk. If it fails before, so does this. */
export async function withFirstChunk(source: ChunkSource): Promise<ChunkSource> {
  const ahead = [await source.next()];
  return { ...source, next: async () => (ahead.length > 0 ? ahead.pop() : source.next()) };
}
