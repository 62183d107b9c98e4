import { concat, type Bytes } from '../entry/bytes';
import { failure } from '../faults/errors';
import type { Body, Store } from './store';

const MAX_BUFFERED = 32 * 2 ** 20;

export const isWhole = (body: Body): body is Uint8Array => ArrayBuffer.isView(body);

export async function* chunksOf(body: Body): AsyncGenerator<Uint8Array> {
  if (isWhole(body)) yield body;
  else yield* body;
}

/** All the bytes of a body, in one array. */
export async function wholeOf(bytes: Bytes, body: Body, maxBytes = Infinity): Promise<Uint8Array> {
  const chunks = [];
  let size = 0;
  for await (const chunk of chunksOf(body)) {
    size += chunk.length;
    if (size > maxBytes) throw failure('TOO_LARGE', `The result is over the store's limit of ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return chunks.length === 1 ? bytes.view(chunks[0]!) : concat(bytes, chunks);
}

/** Frees what a body holds open. A generator that has not begun would skip its clean-up, so one chunk is read. */
export async function discard(body: Body | undefined): Promise<void> {
  if (!body) return;
  const chunks = chunksOf(body);
  await chunks.next();
  await chunks.return(undefined);
}

/** Stores a body in the way that the store can. With a `term`, it tells whether the store has taken it. */
export async function put(
  bytes: Bytes,
  store: Store,
  key: string,
  given: Body,
  { ttl, term }: { ttl?: number | undefined; term?: string | undefined },
): Promise<boolean> {
  const body = store.setStream ? given : await wholeOf(bytes, given, store.maxBytes ?? MAX_BUFFERED);
  if (term !== undefined) return store.setIfLocked!(key, body, term, ttl);
  await (isWhole(body) ? store.set(key, body, ttl) : store.setStream!(key, body, ttl));
  return true;
}
