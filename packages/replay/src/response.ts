// Copies of a `Response`. `clone()` will not do: its bodies fail when the request's signal fires, and each call adds
// one more link to a chain of streams.
import { hasMethods } from '@memokit/core';
import { classWith } from './class-with';
import { asyncGeneratorOn, byteStreamOn, copyBytes, type Lend } from './readers';
import { isNodeStream, isWebStream, feedOf, type Feed } from './feed';
import type { Tape } from './tape';

/** How much of a body is read unasked, if it may be endless: 16 MiB. */
const READ_AHEAD = 16_777_216;
/** A body is read to its end if its `Content-Length` is at most this: 256 MiB. */
const LONGEST_WHOLE = 268_435_456;
/** About what a chunk takes beside its bytes, so that a trickle of tiny ones is bounded too. */
const CHUNK_OVERHEAD = 256;

/** What the constructor of a `Response` does not take, or not in every case. */
const FIELDS = ['status', 'statusText', 'ok', 'url', 'redirected', 'type'] as const;

interface NodeReadableClass {
  from(items: AsyncIterable<unknown>, options: { objectMode: boolean }): object;
}

/** True for that of any realm or package. */
export const isResponse = (value: object): value is Response =>
  'bodyUsed' in value && 'status' in value && hasMethods(value, 'clone');

/** False for a null body, and for a package that keeps the body whole. `clone()` is right for those. */
export const hasStreamedBody = ({ body }: Response): boolean =>
  isWebStream(body) || (isNodeStream(body) && hasMethods(classWith('read', body), 'from'));

export function bodyFeedOf({ body, bodyUsed }: Response): Feed {
  if (!bodyUsed && !body!.locked) return feedOf(body!);
  const error = new TypeError('replay: the body of this Response was read before the function returned it');
  return { next: () => Promise.reject(error), close() {} };
}

/** Reads a body before any caller asks, as the request's signal or the server may soon end the connection. */
export async function readAhead(tape: Tape, { headers }: Response): Promise<void> {
  const length = headers.get('content-length');
  let room = length !== null && Number(length) <= LONGEST_WHOLE ? Infinity : READ_AHEAD;
  for (let i = 0; room > 0 && (await tape.reachAsync(i)); i++) {
    room -= ((tape.items[i] as Partial<Uint8Array>).length ?? 0) + CHUNK_OVERHEAD;
  }
}

/** A `Response` like `model`, with a body of its own that reads the tape. */
export function responseOn(tape: Tape, model: Response, lend: Lend): Response {
  const body = lend((leave) => bodyLike(model.body!, tape, leave));
  const copy = construct(model, body as ReadableStream);
  for (const name of FIELDS) {
    if (copy[name] !== model[name]) Object.defineProperty(copy, name, { value: model[name], configurable: true });
  }
  // The inherited `clone` would lose the fields above.
  function clone(): Response {
    if (copy.bodyUsed || copy.body!.locked) throw new TypeError('Cannot clone a Response whose body is in use');
    return responseOn(tape, copy, lend);
  }
  return Object.defineProperty(copy, 'clone', { value: clone, configurable: true, writable: true });
}

function bodyLike(body: object, tape: Tape, leave: () => void): object {
  if (isWebStream(body)) return byteStreamOn(tape, leave, classWith('getReader', body));
  // node-fetch has a Node stream.
  const chunks = asyncGeneratorOn(tape, leave, (chunk) => (typeof chunk === 'string' ? chunk : copyBytes(chunk)));
  return classWith<NodeReadableClass>('read', body).from(chunks, { objectMode: false });
}

function construct(model: Response, body: ReadableStream): Response {
  // `size` is node-fetch's limit on a body.
  const { status, statusText, headers, size } = model as Response & { size?: number };
  function constructWith(Class: typeof Response): Response {
    try {
      return new Class(body, { status, statusText, headers, size } as ResponseInit);
    } catch {
      // A server can send what the constructor refuses, such as the status 999.
      return new Class(body, { headers });
    }
  }
  try {
    return constructWith(classWith('clone', model));
  } catch {
    // happy-dom has a subclass for each window, and its basic class cannot be constructed.
    return constructWith(model.constructor as typeof Response);
  }
}
