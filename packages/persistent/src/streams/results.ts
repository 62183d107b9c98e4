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
  if (response) return responseOf(response, cancelledWith(webStreamOf(source, streams), source));
  if (shape === 'iterable') return cancelledWith(generatorOf(source), source);
  return cancelledWith(shape === 'web' || !streams ? webStreamOf(source, streams) : streams.streamOf(source), source);
}

let finalizer: FinalizationRegistry<ChunkSource> | undefined;

/** If its caller drops a stream, the source is cancelled with it. */
function cancelledWith<T extends object>(stream: T, source: ChunkSource): T {
  (finalizer ??= new FinalizationRegistry((dropped) => dropped.cancel())).register(stream, source);
  return stream;
}
