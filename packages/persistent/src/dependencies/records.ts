import { concat } from '../entry/bytes';
import { MAGIC } from '../entry/entry-format';
import { recordsPrefix } from '../entry/location';
import { queueOf, type Kind } from '../faults/queue';
import { within } from '../faults/within';
import type { Host } from '../host';
import { wholeOf } from '../stores/bodies';
import type { Store } from '../stores/store';

const RANDOM_BYTES = 12;

/** Random tokens under names, in a store. No token is written twice, so one that is gone never comes back. */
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

  async read(names: readonly string[]): Promise<(string | undefined)[]> {
    const { store, host } = this;
    const tokenIn = (record: Uint8Array | undefined) => this.#tokenIn(record);
    const keys = names.map((name) => this.#keyOf(name));
    if (keys.length === 0) return [];
    if (store.getMany) return (await this.ask('read', () => store.getMany!(keys))).map(tokenIn);
    const readOne = (key: string) => store.get(key).then((body) => body && wholeOf(host.bytes, body));
    return Promise.all(keys.map((key) => this.ask('read', () => readOne(key)).then(tokenIn)));
  }

  /** Gives the new token. */
  async write(name: string, ttl?: number): Promise<string> {
    const { bytes } = this.host;
    const record = concat(bytes, [bytes.fromText(MAGIC, 'utf8'), bytes.random(RANDOM_BYTES)]);
    await this.ask('write', () => this.store.set(this.#keyOf(name), record, ttl));
    return this.#tokenIn(record)!;
  }

  remove(name: string): Promise<void> {
    return this.ask('write', () => this.store.delete(this.#keyOf(name)));
  }

  /** These requests finish work that has begun, so they go first. */
  ask<T>(kind: Kind, request: () => Promise<T>): Promise<T> {
    return queueOf(this.store).run(kind, () => within(this.timeout, "A request for a tag's record", request()), true);
  }

  /** The random bytes in base64url. Anything else counts as no record, so that two damaged ones never look alike. */
  #tokenIn(record: Uint8Array | undefined): string | undefined {
    if (record?.length !== MAGIC.length + RANDOM_BYTES) return;
    return this.host.bytes.toText(record, 'base64', MAGIC.length).replaceAll('+', '-').replaceAll('/', '_');
  }

  #keyOf(name: string): string {
    return this.prefix + this.host.bytes.hash('sha1', name);
  }
}
