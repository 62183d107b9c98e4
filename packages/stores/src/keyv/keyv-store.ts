import { randomUUID } from 'node:crypto';
import { aCount, check, checkOptions, hasMethods } from '@memokit/core';
import { asBuffer, ignore, type Listed, type Store } from '@memokit/persistent';
import type { BufferingOptions } from '../options';
import { settingsOf, type KeyvClient } from './client';
import { EmittedErrors } from './emitted-errors';
import { findKeys } from './find-keys';
import { readerOf } from './reader';

/** Longer than a listing, for the marker of a process that is killed during one. */
const MARKER_TTL = 3_600_000;
const SIZES_AT_ONCE = 16;

/**
 * Keeps entries in Keyv, as base64. The store has no locks. `clear` and `prune` need a Keyv adapter that can list its
 * keys.
 *
 * @example
 * declare const keyv: Parameters<typeof keyvStore>[0]; // new Keyv()
 * const persist = initMemoize(keyvStore(keyv));
 * const square = persist((n: number) => n * n, 'square');
 * await square(4); // runs
 * await square(4); // does not run: reads the stored result
 */
export function keyvStore(keyv: KeyvClient, options: BufferingOptions = {}): Store {
  check('keyvStore', keyv, {
    takes: 'an instance of Keyv',
    allows: (value) => hasMethods(value, 'get', 'set', 'delete', 'on'),
  });
  checkOptions(options, { maxBytes: aCount });
  const emitted = new EmittedErrors(keyv);
  const read = readerOf(keyv, emitted);

  async function get(key: string): Promise<Buffer | undefined> {
    const text = await read(key);
    return typeof text === 'string' ? Buffer.from(text, 'base64') : undefined;
  }

  async function set(key: string, bytes: Uint8Array, ttl?: number): Promise<void> {
    const text = asBuffer(bytes).toString('base64');
    const { result, errors } = await emitted.during(() => keyv.set(key, text, ttl));
    // Keyv gives `true` for a write that @keyv/redis refused. Only reading tells whether the error was this write's.
    const isStored = result !== false && (errors.length === 0 || (await keyv.get(key).catch(ignore)) === text);
    if (!isStored) throw errors.at(-1) ?? new Error(`Keyv did not store ${key}`);
  }

  async function remove(key: string): Promise<void> {
    const { result, errors } = await emitted.during(() => keyv.delete(key));
    if (result !== false) return;
    // `false` is a failure, or means that there was nothing.
    if (errors.length > 0) throw errors.at(-1);
    if (!settingsOf(keyv).emitsErrors && (await keyv.has?.(key))) throw new Error(`Keyv did not delete ${key}`);
  }

  /** An adapter that cannot list a namespace finds nothing and says nothing, so it must find a key put there for it. */
  async function keysUnder(prefix: string): Promise<string[]> {
    const marker = `${prefix}listing-${randomUUID()}`;
    // A store that is full must still be cleared.
    const isMarked = await set(marker, Buffer.of(0), MARKER_TTL).then(() => true, ignore);
    try {
      const { result: keys, errors } = await emitted.during(() => findKeys(keyv, prefix, marker));
      if (errors.length > 0) throw errors.at(-1);
      if (isMarked && !keys.includes(marker))
        throw new Error("Keyv's adapter does not list the keys of this namespace");
      return keys.filter((key) => key !== marker);
    } finally {
      await remove(marker).catch(ignore);
    }
  }

  /** A row that is expired or unreadable is still listed, so that it is removed. */
  async function withSize(key: string): Promise<Listed> {
    const bytes = await get(key).catch(ignore);
    return { key, size: bytes?.length ?? 0 };
  }

  async function* list(prefix: string): AsyncGenerator<Listed> {
    const keys = await keysUnder(prefix);
    for (let i = 0; i < keys.length; i += SIZES_AT_ONCE) {
      yield* await Promise.all(keys.slice(i, i + SIZES_AT_ONCE).map(withSize));
    }
  }

  return { get, set, delete: remove, list: keyv.iterator && list, maxBytes: options.maxBytes };
}
