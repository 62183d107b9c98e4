import { pipeline } from 'node:stream/promises';
import type { Bucket, CreateWriteStreamOptions } from '@google-cloud/storage';
import { aText, check, checkOptions, hasMethods } from '@memokit/core';
import { chunksOf, codeOf, collect, type Body, type Store } from '@memokit/persistent';
import { CLOUD_TIMEOUT } from './options';
import { retry } from './retry';

/** A bucket of @google-cloud/storage. */
export interface GcsBucket {
  file(name: string): unknown;
  getFiles(...args: never[]): unknown;
}

/** The options of `gcsStore`. */
export interface GcsOptions {
  /** Text to put before every key. No `/` is added. Default: none. */
  prefix?: string;
}

/** Entries are read in ranges: if a download is left early, the SDK destroys the agent that other requests share. */
const RANGE_BYTES = 4 * 2 ** 20;
/**
 * Streams are sent in parts, each once it is whole. In one long request, an upload that is left early or stalls would
 * stay open and keep the process alive, as the SDK does not end it. The size must be a multiple of 256 KiB.
 */
const IN_PARTS = { resumable: true, chunkSize: 4 * 2 ** 20 };
const NOT_FOUND = 404;
const PAST_THE_END = 416;

/**
 * Keeps entries in a Google Cloud Storage bucket.
 *
 * @example
 * declare const bucket: Parameters<typeof gcsStore>[0]; // new Storage().bucket('results')
 * const persist = initMemoize(gcsStore(bucket, { prefix: 'cache/' }));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run: reads the stored result
 */
export function gcsStore(given: GcsBucket, options: GcsOptions = {}): Store {
  check('gcsStore', given, {
    takes: 'a bucket of @google-cloud/storage',
    allows: (value) => hasMethods(value, 'file', 'getFiles'),
  });
  checkOptions(options, { prefix: aText });
  const { prefix = '' } = options;
  const bucket = given as Bucket;
  const fileAt = (key: string) => bucket.file(prefix + key);

  async function readRange(key: string, start: number): Promise<Buffer | undefined> {
    try {
      return await collect(fileAt(key).createReadStream({ start, end: start + RANGE_BYTES - 1 }));
    } catch (error) {
      if (codeOf(error) === PAST_THE_END) return Buffer.alloc(0);
      if (codeOf(error) !== NOT_FOUND) throw error;
    }
  }

  async function* readOn(key: string, range: Buffer | undefined): AsyncGenerator<Buffer> {
    for (let start = RANGE_BYTES; range; start += RANGE_BYTES) {
      yield range;
      range = range.length === RANGE_BYTES ? await readRange(key, start) : undefined;
    }
  }

  /** An object appears only once its upload is complete. An entry has checksums of its own, so the SDK's are off. */
  const write = (key: string, body: Body, how: CreateWriteStreamOptions) =>
    pipeline(
      chunksOf(body),
      fileAt(key).createWriteStream({ ...how, validation: false, contentType: 'application/octet-stream' }),
    );

  return {
    async get(key) {
      const first = await readRange(key, 0);
      return first && readOn(key, first);
    },
    // The SDK retries reads, but no write or delete that lacks a precondition.
    set: (key, bytes) => retry(() => write(key, bytes, { resumable: false })),
    setStream: (key, chunks) => write(key, chunks, IN_PARTS),
    async delete(key) {
      await retry(() => fileAt(key).delete({ ignoreNotFound: true }));
    },
    async *list(start) {
      for (let query: object | null = { prefix: prefix + start }; query;) {
        const [files, next] = await bucket.getFiles({ ...query, autoPaginate: false });
        for (const { name, metadata } of files) yield { key: name.slice(prefix.length), size: Number(metadata.size) };
        query = next as object | null;
      }
    },
    // The SDK sets no bound on its sockets, and each request holds up to 4 MiB.
    concurrency: 32,
    timeout: CLOUD_TIMEOUT,
  };
}
