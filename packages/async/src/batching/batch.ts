import { hasMethods, refusal, same, type Callable } from '@memokit/core';
import { batching, type BatchReads, type Cohort } from './batching';

interface Caller {
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** An error from another realm, such as a test's sandbox, is not an instance of this realm's `Error`. */
const isError = (value: unknown) =>
  typeof value === 'object' && (value instanceof Error || Object.prototype.toString.call(value) === '[object Error]');

/** The keys for one call of `loadMany`, and those who wait for them. */
export class Batch {
  readonly #keys: unknown[] = [];
  readonly #callers: Caller[] = [];
  #reads: BatchReads | undefined;
  /** The cohorts that may still add keys to this batch. */
  readonly cohorts = new Set<Cohort>();

  get size(): number {
    return this.#keys.length;
  }

  add(key: unknown): Promise<unknown> {
    const { cohort, followReads } = batching();
    if (cohort) this.cohorts.add(cohort);
    (this.#reads ??= followReads?.())?.addCaller();
    this.#keys.push(key);
    return new Promise((resolve, reject) => this.#callers.push({ resolve, reject }));
  }

  async load(loadMany: Callable, self: unknown): Promise<void> {
    const given = [...this.#keys];
    const load = async () => loadMany.call(self, given);
    try {
      const values = this.#inOrder(await (this.#reads ? this.#reads.run(load) : load()), given);
      this.#callers.forEach((caller, i) => (isError(values[i]) ? caller.reject(values[i]) : caller.resolve(values[i])));
    } catch (error) {
      for (const caller of this.#callers) caller.reject(error);
    }
  }

  #inOrder(result: unknown, given: unknown[]): unknown[] {
    const keys = this.#keys;
    if (hasMethods(result, 'get', 'has')) return keys.map((key) => (result as Map<unknown, unknown>).get(key));
    if (!Array.isArray(result)) throw refusal('loadMany must give an array or a Map', result);
    if (result.length !== keys.length) {
      throw new TypeError(`loadMany gave ${result.length} values for ${keys.length} keys. Give one for each, or a Map`);
    }
    if (given.length !== keys.length || given.some((key, i) => !same(key, keys[i]))) {
      throw new TypeError(
        'loadMany has changed its keys, so its array has no known order. Work on a copy, or give a Map',
      );
    }
    return result;
  }
}
