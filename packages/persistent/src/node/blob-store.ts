import type { Readable, Writable } from 'node:stream';
import { chunksOf } from '../stores/bodies';
import { failure, ignore } from '../faults/errors';
import { indexedStore } from './indexed-store';
import { chunksOfOld } from './node-streams';
import { isBlobStore, type BlobStore, type Body, type Store } from '../stores/store';

/** The default `storeTimeout`. A blob store may be anything from a local folder to a cloud service. */
const TIMEOUT = 5000;

const ask = <T>(call: (done: (error?: unknown, result?: T) => void) => unknown) =>
  new Promise<T | undefined>((resolve, reject) => call((error, result) => (error ? reject(error) : resolve(result))));

const named = (key: string) => ({ key, name: key });

/** Gives the key that the blob got. Only the callback says that it is stored; `finish` does not. */
async function write(blobs: BlobStore, key: string, body: Body): Promise<string> {
  let sink!: Writable;
  let wake = ignore;
  let isOver = false;
  const stored = ask<{ key?: unknown }>((done) =>
    (sink = blobs.createWriteStream(named(key), done) as Writable).on('error', done),
  );
  stored.catch(ignore).then(() => ((isOver = true), wake()));
  try {
    sink?.on('drain', () => wake());
    for await (const chunk of chunksOf(body)) {
      if (isOver || !sink) break;
      if (sink.write(chunk) === false && !isOver) await new Promise<void>((resolve) => (wake = resolve));
    }
  } catch (error) {
    sink.destroy?.();
    throw error;
  }
  sink?.end();
  return String((await stored)?.key ?? key);
}

function contentsOf(blobs: BlobStore) {
  const exists = (key: string) => ask<boolean>((done) => blobs.exists(named(key), done));
  return {
    add: (key: string, body: Body) => write(blobs, key, body),
    // There is no standard error for a missing blob, so `get` and `remove` call `exists` first.
    get: async (key: string) =>
      (await exists(key)) ? chunksOfOld(() => blobs.createReadStream(named(key)) as Readable) : undefined,
    async remove(key: string): Promise<void> {
      if (await exists(key)) await ask((done) => blobs.remove(named(key), done));
    },
  };
}

function plainBlobStore(blobs: BlobStore): Store {
  const { add, get, remove } = contentsOf(blobs);
  // A blob may be written in place. So while this process writes a blob, it does not read it or start a second write.
  const writing = new Set<string>();
  let choosesKeys = false;
  const needsIndex = () =>
    failure('UNSUPPORTED', 'This blob store chooses its own keys. Give initMemoize an index store to keep them in');

  async function set(key: string, body: Body): Promise<void> {
    if (choosesKeys) throw needsIndex();
    if (writing.has(key)) throw failure('UNSTORABLE', `${key} is still being written, by a stream that is slowly read`);
    writing.add(key);
    let chosen = key;
    try {
      chosen = await add(key, body);
      if (chosen !== key) throw ((choosesKeys = true), needsIndex());
    } catch (error) {
      await remove(chosen).catch(ignore);
      throw error;
    } finally {
      writing.delete(key);
    }
  }

  return { get: async (key) => (writing.has(key) ? undefined : get(key)), set, setStream: set, delete: remove };
}

let plainStores: WeakMap<BlobStore, Store> | undefined;

/**
 * Wraps a blob store as a `Store`, and returns a `Store` unchanged. Without an index, all users of a blob store share
 * one wrapper, so that they know of each other's writes.
 */
export function asStore(store: Store | BlobStore, index?: Store | BlobStore): Store {
  if (!isBlobStore(store)) return store;
  if (index) return { ...indexedStore(contentsOf(store), asStore(index)), timeout: TIMEOUT };
  if (!(plainStores ??= new WeakMap()).has(store))
    plainStores.set(store, { ...plainBlobStore(store), timeout: TIMEOUT });
  return plainStores.get(store)!;
}
