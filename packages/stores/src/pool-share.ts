import { isWorkerd } from '@memokit/async';
import { shared } from '@memokit/core';

/** After so long without an answer, new requests are refused, so that they do not pile up during an outage. */
const STALLED_AFTER = 30_000;

/**
 * The part of an application's connection pool that memokit may use.
 *
 * A request that has timed out still holds its connection, for as long as the server keeps it waiting. So a request
 * counts here until the driver settles it, whether or not anybody still waits for the answer.
 */
export class PoolShare {
  readonly size: number;
  readonly #waiting: (() => void)[] = [];
  #running = 0;
  #lastProgress = 0;

  constructor(size: number) {
    this.size = size;
  }

  async run<T>(request: () => Promise<T>): Promise<T> {
    // On workerd, a dropped request would keep its place for good, and one that waits for a place is cancelled.
    if (this.#running < this.size || isWorkerd()) this.#running++;
    else await this.#waitForTurn();
    this.#lastProgress = Date.now();
    try {
      return await request();
    } finally {
      const startNext = this.#waiting.shift();
      if (startNext) startNext();
      else this.#running--;
    }
  }

  #waitForTurn(): Promise<void> {
    if (this.#waiting.length >= this.size && Date.now() - this.#lastProgress > STALLED_AFTER) {
      throw new Error(`The server has answered none of the store's requests for ${STALLED_AFTER / 1000} seconds`);
    }
    return new Promise((resolve) => this.#waiting.push(resolve));
  }
}

/** All the stores on one pool have one share between them. */
export function shareOf(pool: object, size: number): PoolShare {
  const shares = shared('poolShares.1', () => new WeakMap<object, PoolShare>());
  if (!shares.has(pool)) shares.set(pool, new PoolShare(size));
  return shares.get(pool)!;
}
