import { inParts } from '../faults/each-of';
import { isTimeout } from '../faults/errors';
import { queueOf, type StoreQueue } from '../faults/queue';
import { within } from '../faults/within';
import { discard } from './bodies';
import type { Body, Store } from './store';

/** With several requests, the store answers one while this process decodes another. */
const MOST_KEYS = 32;
const READ = 'A read from the store';

export const readOne = (store: Store, key: string, timeout: number): Promise<Body | undefined> =>
  within(timeout, READ, store.get(key), discard);

interface Read {
  readonly key: string;
  resolve(body: Body | undefined): void;
  reject(error: unknown): void;
}

/** Joins the reads of one tick into one `getMany` request. Queues its own requests, so callers must not queue them. */
export class JointReads {
  readonly #queue: StoreQueue;
  #waiting: Read[] = [];

  constructor(
    private readonly store: Store,
    private readonly timeout: number,
  ) {
    this.#queue = queueOf(store);
  }

  get(key: string): Promise<Body | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#waiting.push({ key, resolve, reject }) === 1) void Promise.resolve().then(() => this.#sendAll());
    });
  }

  #sendAll(): void {
    const reads = this.#waiting;
    this.#waiting = [];
    if (reads.length === 1) return this.#sendAlone(reads[0]!);
    for (const some of inParts(reads, MOST_KEYS)) void this.#send(some);
  }

  async #send(reads: Read[]): Promise<void> {
    const { store, timeout } = this;
    const keys = reads.map(({ key }) => key);
    try {
      const bodies = await this.#queue.run('read', () => within(timeout, READ, store.getMany!(keys)));
      reads.forEach((read, i) => read.resolve(bodies[i]));
    } catch (error) {
      // Retry each key alone. One cluster node may be down, or the account may not be allowed to read many keys at
      // once.
      for (const read of reads) {
        if (isTimeout(error)) read.reject(error);
        else this.#sendAlone(read);
      }
    }
  }

  #sendAlone({ key, resolve, reject }: Read): void {
    this.#queue.run('read', () => readOne(this.store, key, this.timeout)).then(resolve, reject);
  }
}
