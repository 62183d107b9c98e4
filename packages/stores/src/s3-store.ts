import { Readable } from 'node:stream';
import type { S3Client } from '@aws-sdk/client-s3';
import { aText, hasMethods, type Rule } from '@memokit/core';
import { aName, type Store } from '@memokit/persistent';
import { checkRequired, CLOUD_TIMEOUT } from './options';
import { shareOf } from './pool-share';

/** The options of `s3Store`. */
export interface S3Options {
  /** An `S3Client` of AWS SDK 3. */
  client: { send(...args: never[]): unknown };
  /** The name of an existing bucket. */
  bucket: string;
  /** Text to put before every key. No `/` is added. Default: none. */
  prefix?: string;
}

/** A client has 50 sockets by default. The rest are for the parts of uploads, and for the user's own requests. */
const CONCURRENCY = 32;

// The SDK is an optional peer, so it is loaded on first use.
const sdk = () => import('@aws-sdk/client-s3');

function unlessMissing(error: Error): undefined {
  if (error.name === 'AccessDenied') error.message += ' (without s3:ListBucket, S3 says this of a missing key too)';
  if (error.name !== 'NoSuchKey') throw error;
}

/**
 * Keeps entries in an S3 bucket. Needs `@aws-sdk/client-s3`, and `@aws-sdk/lib-storage` to store streams.
 *
 * @example
 * declare const client: S3Options['client']; // new S3Client()
 * const persist = initMemoize(s3Store({ client, bucket: 'results' }));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run: reads the stored result
 */
export function s3Store(options: S3Options): Store {
  const aClient: Rule = { takes: 'an S3Client of AWS SDK 3', allows: (value) => hasMethods(value, 'send') };
  checkRequired(options, { client: aClient, bucket: aName }, { prefix: aText });
  const { bucket: Bucket, prefix = '' } = options;
  const client = options.client as S3Client;
  const share = shareOf(client, CONCURRENCY);
  const at = (key: string) => ({ Bucket, Key: prefix + key });

  return {
    async get(key) {
      const command = new (await sdk()).GetObjectCommand(at(key));
      const object = await share.run(() => client.send(command)).catch(unlessMissing);
      return object?.Body as Readable | undefined;
    },
    async set(key, bytes) {
      const command = new (await sdk()).PutObjectCommand({ ...at(key), Body: bytes });
      await share.run(() => client.send(command));
    },
    async setStream(key, chunks) {
      const { Upload } = await import('@aws-sdk/lib-storage');
      // It sends parts of 5 MiB, and aborts the upload if a part or the stream fails.
      await new Upload({ client, params: { ...at(key), Body: Readable.from(chunks, { objectMode: false }) } }).done();
    },
    async delete(key) {
      const command = new (await sdk()).DeleteObjectCommand(at(key));
      await share.run(() => client.send(command));
    },
    async *list(start) {
      const { ListObjectsV2Command } = await sdk();
      let ContinuationToken: string | undefined;
      do {
        const page = await client.send(new ListObjectsV2Command({ Bucket, Prefix: prefix + start, ContinuationToken }));
        for (const { Key, Size } of page.Contents ?? []) yield { key: Key!.slice(prefix.length), size: Size ?? 0 };
        ContinuationToken = page.NextContinuationToken;
      } while (ContinuationToken);
    },
    concurrency: CONCURRENCY,
    timeout: CLOUD_TIMEOUT,
  };
}
