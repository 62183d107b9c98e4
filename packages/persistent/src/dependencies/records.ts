import { concat } from '../entry/bytes';
import { MAGIC } from '../entry/entry-format';
import { recordsPrefix } from '../entry/location';
import { queueOf, type Kind } from '../faults/queue';
import { within } from '../faults/within';
import type { Host } from '../host';
import { wholeOf } from '../stores/bodies';
import { LONGEST_TTL, type Store } from '../stores/store';

const TOKEN_BYTES = 12;
/** A token begins with the random bytes of its series, which make 12 characters of its text, and ends with its number. */
const SERIES_BYTES = 9;

export const seriesOf = (token: string): string => token.slice(0, 12);

/** The bytes of a record, and the text by which entries know them. */
export interface Token {
  readonly bytes: Uint8Array;
  readonly text: string;
}

/** Random tokens under names, in a store. A name never gets the same token twice. */
export class Records {
  readonly prefix: string;

  constructor(
    readonly host: Host,
    readonly store: Store,
    application: string,
    private readonly timeout: number,
  ) {
    this.prefix = recordsPrefix(host.bytes.hash, application);
  }

  keyOf(name: string): string {
    return this.prefix + this.host.bytes.hash('sha1', name);
  }

  async read(names: readonly string[]): Promise<(string | undefined)[]> {
    return (await this.readKeys(names.map((name) => this.keyOf(name)))).map((record) => this.#textOf(record));
  }

  async readKeys(keys: readonly string[]): Promise<(Uint8Array | undefined)[]> {
    const { store, host } = this;
    if (keys.length === 0) return [];
    if (store.getMany) return this.ask('read', () => store.getMany!(keys));
    const readOne = (key: string) => store.get(key).then((body) => body && wholeOf(host.bytes, body));
    return Promise.all(keys.map((key) => this.ask('read', () => readOne(key))));
  }

  /** Gives a function that makes the tokens of a new series. No two are alike, as some stores keep equal contents only once. */
  newSeries(): () => Token {
    const { bytes } = this.host;
    const start = [bytes.fromText(MAGIC, 'utf8'), bytes.random(SERIES_BYTES)];
    let count = 0;
    return () => {
      const number = count++;
      const record = concat(bytes, [...start, Uint8Array.of(number >> 16, number >> 8, number)]);
      return { bytes: record, text: this.#textOf(record)! };
    };
  }

  write(name: string, { bytes }: Token, ttl: number): Promise<void> {
    return this.ask('write', () => this.store.set(this.keyOf(name), bytes, ttl < LONGEST_TTL ? ttl : undefined));
  }

  remove(name: string): Promise<void> {
    return this.ask('write', () => this.store.delete(this.keyOf(name)));
  }

  /** These requests finish work that has begun, so they go first. */
  ask<T>(kind: Kind, request: () => Promise<T>): Promise<T> {
    return queueOf(this.store).run(kind, () => within(this.timeout, "A request for a tag's record", request()), true);
  }

  /**
   * The token in base64url. A record of the wrong length counts as missing, so two damaged records never look alike.
   */
  #textOf(record: Uint8Array | undefined): string | undefined {
    if (record?.length !== MAGIC.length + TOKEN_BYTES) return;
    return this.host.bytes.toText(record, 'base64', MAGIC.length).replaceAll('+', '-').replaceAll('/', '_');
  }
}
