import { hasMethods } from '@memokit/core';
import { tagOf } from '@memokit/keys';
import type { ResponseHead } from '../entry/entry-format';
import { ignore } from '../faults/errors';
import { chunkOf, type ChunkSource, type HostStreams } from './chunk-source';

export const isWebStream = (result: unknown): result is ReadableStream => hasMethods(result, 'getReader');

export function sourceOfWebStream(stream: ReadableStream): ChunkSource | undefined {
  if (stream.locked) return;
  const reader = stream.getReader();
  return { shape: 'web', next: () => reader.read().then(chunkOf), cancel: () => void reader.cancel().catch(ignore) };
}

export function webStreamOf(source: ChunkSource, streams: HostStreams | undefined): ReadableStream {
  const pull = async (controller: ReadableStreamDefaultController) => {
    const chunk = await source.next();
    if (chunk) controller.enqueue(chunk.value);
    else controller.close();
  };
  const Stream = globalThis.ReadableStream ?? streams?.webStreamClass();
  return new Stream({ pull, cancel: () => source.cancel() }, { highWaterMark: 0 });
}

export const isResponse = (result: unknown): result is Response => tagOf(result) === 'Response';

const NO_BODY: ChunkSource = { shape: 'response', next: async () => undefined, cancel: ignore };

/** A response of `fetch`, or like one, whose body nobody has touched. */
export function sourceOfResponse(given: Response): ChunkSource | undefined {
  const { status, statusText, url, redirected, type } = given;
  // Chromium gives responses with these statuses an empty body, which the `Response` constructor would refuse.
  const body = [204, 205, 304].includes(status) ? null : given.body;
  // Without the global class, as under Jest's jsdom, it could not be made again.
  if (typeof Response !== 'function') return;
  const isPlain = given.constructor.name === 'Response' && status >= 200 && status <= 599;
  if (!isPlain || given.bodyUsed || (body && !isWebStream(body))) return;
  const source = body ? sourceOfWebStream(body) : NO_BODY;
  const response = { status, statusText, headers: Array.from(given.headers), url, redirected, type, hasBody: !!body };
  return source && { ...source, shape: 'response', response };
}

export function responseOf(head: ResponseHead, body: ReadableStream | null): Response {
  const { status, statusText, headers } = head;
  return withOrigin(new Response(body, { status, statusText, headers }), head);
}

/** The constructor cannot set `url`, `redirected` or `type`, so they are defined on the response and on its clones. */
function withOrigin(response: Response, head: ResponseHead): Response {
  return Object.defineProperties(response, {
    url: { value: head.url },
    redirected: { value: head.redirected },
    type: { value: head.type },
    clone: { value: () => withOrigin(Response.prototype.clone.call(response), head) },
  });
}
