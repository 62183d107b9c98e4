import { createHash } from 'node:crypto';
import { Readable } from 'node:stream';

const CHUNK = 64 * 1024;

/** A stream of `size` bytes, whose chunks all differ. */
export function bytesOf(size) {
  function* chunks() {
    for (let at = 0; at < size; at += CHUNK) yield Buffer.alloc(Math.min(CHUNK, size - at), `${at};`);
  }
  return Readable.from(chunks(), { objectMode: false });
}

/** The length and hash of all that a stream gives. */
export async function digestOf(stream) {
  const hash = createHash('sha1');
  let size = 0;
  for await (const chunk of stream) size += (hash.update(chunk), chunk.length);
  return `${size} bytes, ${hash.digest('hex')}`;
}

export async function chunksOf(stream) {
  const chunks = [];
  for await (const chunk of stream) chunks.push(chunk);
  return chunks;
}
