import { isWorkerd } from '@memokit/async';
import { shared } from '@memokit/core';
import type { Store } from '../stores/store';
import { isStoresFault, isTimeout } from './errors';

/** The kinds of request. Their failures are counted apart, as a full disk still reads. */
export type Kind = 'read' | 'write' | 'lock';

export const CONCURRENCY = 32;
/** One turn in so many goes to new work, which the renewals of many long runs would otherwise starve. */
const FAIR_TURN = 4;
const FEWEST_FAILURES = 3;

interface Waiter {
  readonly kind: Kind;
  start(): void;
  fail(error: unknown): void;
  next?: Waiter | undefined;
}

class Waiters {
  #first: Waiter | undefined;
  #last: Waiter | undefined;

  push(waiter: Waiter): void {
    if (this.#first) this.#last!.next = waiter;
    else this.#first = waiter;
    this.#last = waiter;
  }

  shift(): Waiter | undefined {
    const first = this.#first;
    this.#first = first?.next;
    if (!this.#first) this.#last = undefined;
    return first;
  }

  failAll(kind: Kind, error: unknown): void {
    let waiter = this.#first;
    this.#first = this.#last = undefined;
    for (; waiter; waiter = waiter.next) {
      if (waiter.kind === kind) waiter.fail(error);
      else this.push({ ...waiter, next: undefined });
    }
  }
}

/**
 * Limits how many requests one store has at once. A request never waits for another request or for a user's function,
 * so nested calls cannot deadlock here. The queue has two rules that common limiters lack:
 * - A run that holds a lock goes first.
 * - If the store fails a whole round of requests, or answers none for a timeout, the waiting requests of that kind
 * fail.
 */
export class StoreQueue {
  readonly #concurrency: number;
  readonly #urgent = new Waiters();
  readonly #others = new Waiters();
  readonly #failuresInARow = { read: 0, write: 0, lock: 0 };
  #successes = 0;
  #running = 0;
  #turns = 0;

  constructor(concurrency: number) {
    this.#concurrency = concurrency;
  }

  async run<T>(kind: Kind, request: () => Promise<T>, isUrgent = false): Promise<T> {
    if (this.#running < this.#concurrency) this.#running++;
    else await new Promise<void>((start, fail) => (isUrgent ? this.#urgent : this.#others).push({ kind, start, fail }));
    const successesBefore = this.#successes;
    try {
      const result = await request();
      this.#successes++;
      this.#failuresInARow[kind] = 0;
      return result;
    } catch (error) {
      if (isStoresFault(error)) this.#noteFailure(kind, error, isTimeout(error) && this.#successes === successesBefore);
      throw error;
    } finally {
      this.#startNext();
    }
  }

  #noteFailure(kind: Kind, error: unknown, isSilent: boolean): void {
    const hasFailedRound = ++this.#failuresInARow[kind] >= Math.max(this.#concurrency, FEWEST_FAILURES);
    // A store that takes one request at a time may fail one and still be there.
    if (!hasFailedRound && !(isSilent && this.#running >= FEWEST_FAILURES)) return;
    this.#urgent.failAll(kind, error);
    this.#others.failAll(kind, error);
  }

  #startNext(): void {
    const isFair = ++this.#turns % FAIR_TURN === 0;
    const next = (isFair ? this.#others.shift() : undefined) ?? this.#urgent.shift() ?? this.#others.shift();
    if (next) next.start();
    else this.#running--;
  }
}

/** For requests that are queued elsewhere. */
export const NO_QUEUE: Pick<StoreQueue, 'run'> = { run: (_kind, request) => request() };

/** No limit on workerd: a dropped request would keep its place for ever, and a waiting request is cancelled as hung. */
const concurrencyOf = (store: Store) => (isWorkerd() ? Infinity : Math.max(1, store.concurrency ?? CONCURRENCY));

/** The one queue of a store, whichever functions use it. */
export function queueOf(store: Store): StoreQueue {
  const queues = shared('storeQueues.1', () => new WeakMap<Store, StoreQueue>());
  if (!queues.has(store)) queues.set(store, new StoreQueue(concurrencyOf(store)));
  return queues.get(store)!;
}
