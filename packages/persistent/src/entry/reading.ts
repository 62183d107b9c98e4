import { isObject } from '@memokit/core';
import { ignore, isFailure, messageOf } from '../faults/errors';
import { within } from '../faults/within';
import type { Settings } from '../settings';
import { discard, isWhole } from '../stores/bodies';
import { JointReads, readOne } from '../stores/joint-reads';
import type { Body } from '../stores/store';
import type { ChunkSource } from '../streams/chunk-source';
import type { Payload } from './codec';
import { endOf, type Age, type Dependencies } from './entry-format';
import { damaged, EntryReader } from './entry-reader';
import type { Location } from './location';
import { readWholeValue } from './whole-value';

/** How far clocks may differ. An entry dated further ahead was made before a clock was set back: its age is unknown. */
const MAX_SKEW = 60_000;

/** A value as its entry holds it. */
export interface StoredValue {
  readonly age: Age;
  readonly payload: Payload;
}

interface Terms {
  readonly freshUntil: number;
  /** When the store was asked for it. */
  readonly knownAt: number;
  /** These are yet to be checked. */
  readonly dependencies?: Dependencies | undefined;
}

export interface FoundValue extends Terms {
  readonly value: unknown;
  /** Gives an equal value that shares nothing with `value`. */
  decodeAgain(): unknown;
  /** None for an entry of persistent-memoize. */
  readonly stored?: StoredValue;
  readonly source?: undefined;
}

interface FoundStream extends Terms {
  readonly createdAt: number;
  /** It must be read to its end, or cancelled. */
  readonly source: ChunkSource;
}

/** A stored result. */
export type Found = FoundValue | FoundStream;

/** Reads entries. It rejects if the store fails, or an entry is damaged. */
export class Reading {
  readonly #joint: JointReads | undefined;

  constructor(private readonly settings: Settings) {
    this.#joint = settings.store.getMany && new JointReads(settings.store, settings.storeTimeout);
  }

  get(key: string): Promise<Body | undefined> {
    return this.#joint?.get(key) ?? readOne(this.settings.store, key, this.settings.storeTimeout);
  }

  async exists(key: string): Promise<boolean> {
    const body = await this.get(key);
    await within(this.settings.storeTimeout, 'A read from the store', discard(body));
    return !!body;
  }

  async read({ key, digest }: Location): Promise<Found | undefined> {
    const { host, storeTimeout, follows } = this.settings;
    const knownAt = Date.now();
    const body = await this.get(key);
    if (!body) return;
    const whole = isWhole(body) && readWholeValue(host.bytes, host.bytes.view(body), digest);
    if (whole)
      return whole.age.dependencies?.follows === follows ? this.#valueOf(whole.age, whole.payload, knownAt) : undefined;

    const entry = await EntryReader.open(host.bytes, body, storeTimeout, digest);
    const { header } = entry;
    const { createdAt, dependencies } = header;
    if (dependencies?.follows !== follows) return void entry.close();
    if (header.shape === 'value') return this.#valueOf(header, entry.ahead[0]!, knownAt);
    return {
      freshUntil: this.freshUntilOf(header),
      knownAt,
      createdAt,
      dependencies,
      source: this.#sourceOf(entry, key),
    };
  }

  /** The age of the entry under a key, whichever call stored it. Checks the whole entry for damage. */
  async readAge(key: string): Promise<Age | undefined> {
    const entry = await this.#open(key);
    try {
      while (await entry?.next());
    } finally {
      entry?.close();
    }
    return entry?.header;
  }

  /** The entry of any function in this store, if it holds a value. The value is not decoded. */
  async readStored({ key, digest }: Location): Promise<StoredValue | undefined> {
    const entry = await this.#open(key, digest);
    entry?.close();
    return entry?.header.shape === 'value' ? { age: entry.header, payload: entry.ahead[0]! } : undefined;
  }

  /** The dependencies of the entry under a key, whichever call stored it. */
  async readDependencies(key: string): Promise<Dependencies | undefined> {
    const entry = await this.#open(key);
    entry?.close();
    return entry?.header.dependencies;
  }

  /**
   * When an entry stops being fresh. A numeric `maxAge` also applies to entries that were stored with another `maxAge`.
   * If `maxAge` is a function, the life that is stored in the entry counts.
   */
  freshUntilOf({ createdAt, life, dependencies }: Age): number {
    const { maxAge = Infinity } = this.settings;
    const current = typeof maxAge === 'function' ? life : maxAge;
    const until = endOf({ createdAt, life: current, dependencies });
    return until < Infinity && createdAt > Date.now() + MAX_SKEW ? -Infinity : until;
  }

  async #open(key: string, digest?: string): Promise<EntryReader | undefined> {
    const body = await this.get(key);
    return body && EntryReader.open(this.settings.host.bytes, body, this.settings.storeTimeout, digest);
  }

  #valueOf(age: Age, payload: Payload, knownAt: number): FoundValue {
    const value = unlessUndecodable(() => this.settings.encoding.decode(payload));
    const decodeAgain = () => (isObject(value) ? this.settings.encoding.decode(payload) : value);
    return {
      freshUntil: this.freshUntilOf(age),
      knownAt,
      dependencies: age.dependencies,
      value,
      decodeAgain,
      stored: { age, payload },
    };
  }

  #sourceOf(entry: EntryReader, key: string): ChunkSource {
    const { store, storeTimeout, encoding } = this.settings;
    const ahead = entry.ahead.splice(0).reverse();
    return {
      shape: entry.header.shape,
      response: entry.header.response,
      async next() {
        try {
          const payload = ahead.pop() ?? (await entry.next());
          return payload && unlessUndecodable(() => encoding.decodeChunk(payload));
        } catch (error) {
          entry.close();
          // So that the next call is a miss.
          if (isFailure(error, 'DAMAGED')) await within(storeTimeout, 'A delete', store.delete(key)).catch(ignore);
          throw error;
        }
      },
      cancel: () => entry.close(),
    };
  }
}

function unlessUndecodable<T>(decoding: () => T): T {
  try {
    return decoding();
  } catch (error) {
    throw damaged(messageOf(error), error);
  }
}

/** Turns a damaged entry into a miss. */
export function unlessDamaged(error: unknown): undefined {
  if (!isFailure(error, 'DAMAGED')) throw error;
}
