import { concat } from '../entry/bytes';
import { MAGIC } from '../entry/entry-format';
import { recordsPrefix } from '../entry/location';
import { queueOf, type Kind } from '../faults/queue';
import { within } from '../faults/within';
import type { Host } from '../host';
import { wholeOf } from '../stores/bodies';
import { LONGEST_TTL, type Store } from '../stores/store';

const RANDOM_BYTES = 12;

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
    const { store, host } = this;
    const textOf = (record: Uint8Array | undefined) => this.#textOf(record);
    const keys = names.map((name) => this.keyOf(name));
    if (keys.length === 0) return [];
    if (store.getMany) return (await this.ask('read', () => store.getMany!(keys))).map(textOf);
    const readOne = (key: string) => store.get(key).then((body) => body && wholeOf(host.bytes, body));
    return Promise.all(keys.map((key) => this.ask('read', () => readOne(key)).then(textOf)));
  }

  newToken(): Token {
    const { bytes } = this.host;
    const record = concat(bytes, [bytes.fromText(MAGIC, 'utf8'), bytes.random(RANDOM_BYTES)]);
    return { bytes: record, text: this.#textOf(record)! };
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

  /** The random bytes in base64url. Anything else counts as no record, so that two damaged ones never look alike. */
  #textOf(record: Uint8Array | undefined): string | undefined {
    if (record?.length !== MAGIC.length + RANDOM_BYTES) return;
    return this.host.bytes.toText(record, 'base64', MAGIC.length).replaceAll('+', '-').replaceAll('/', '_');
  }
}
