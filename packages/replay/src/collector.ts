import { createFinalizer } from '@memokit/core';

/**
 * Calls back when an object has been collected, on a host that can tell.
 *
 * A callback keeps a source alive, and a source may refer to its function or instance. So each function has its own
 * collector, which is collected with it: one for the whole process would keep them all for ever.
 */
export class Collector {
  readonly #registry = createFinalizer<() => void>((call) => call());

  /** `callback` must not refer to `target`. It takes the place of any earlier one with this `token`. */
  watch(target: object, token: object, callback: () => void): void {
    this.unwatch(token);
    this.#registry?.register(target, callback, token);
  }

  unwatch(token: object): void {
    this.#registry?.unregister(token);
  }
}
