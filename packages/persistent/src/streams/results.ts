// Results that come in chunks, to and from a `ChunkSource`.
import { generatorOf, isBareIterable, sourceOfIterable } from './iterables';
import type { ChunkSource, HostStreams } from './chunk-source';
import { isResponse, isWebStream, responseOf, sourceOfResponse, sourceOfWebStream, webStreamOf } from './web-streams';

/** A function's result as a source, if it comes in chunks and can be made again from them. Any other is not touched. */
export function sourceOf(result: unknown, streams: HostStreams | undefined): ChunkSource | undefined {
  if (typeof result !== 'object' || result === null) return;
  if (isResponse(result)) return sourceOfResponse(result);
  if (isWebStream(result)) return sourceOfWebStream(result);
  if (streams?.isStream(result)) return streams.sourceOf(result);
  return isBareIterable(result) ? sourceOfIterable(result) : undefined;
}

/** A result of the source's kind, that reads from it on demand. */
export function resultOf(source: ChunkSource, streams: HostStreams | undefined): object {
  const { shape, response } = source;
  if (response && !response.hasBody) return responseOf(response, null);
  const own = cancelledWhenDropped(source);
  if (response) return responseOf(response, webStreamOf(own, streams));
  if (shape === 'iterable') return generatorOf(own);
  return shape === 'web' || !streams ? webStreamOf(own, streams) : streams.streamOf(own);
}

let finalizer: FinalizationRegistry<ChunkSource> | undefined;

/**
 * A stand-in for `source`, which only the caller's stream holds. When that stream is dropped, the source is cancelled.
 * The stream itself cannot be watched: Chromium collects its JavaScript object while a `Response` still reads it.
 */
function cancelledWhenDropped(source: ChunkSource): ChunkSource {
  const own = { shape: source.shape, next: () => source.next(), cancel: () => source.cancel() };
  (finalizer ??= new FinalizationRegistry(cancel)).register(own, source);
  return own;
}

const cancel = (source: ChunkSource) => source.cancel();
