// `onEvict` may close the value that it gets, so it must never get a value that is still served. A value outlives its
// entry in two ways: `sameResult` gives the value to another entry, or `set` stores the value again.
import type { Entry } from '../cache/cache';
import type { Disposal, HeldEntry } from '../cache/held-entry';
import { holdsPromise, isPending, resolvedValueOf } from '../cache/settlement';
import { isObject } from '../rules/equality';

/** For an entry whose value has moved to the entry that replaces it. */
export const MOVED_ON: Disposal = { take: () => undefined };

/**
 * Each time that `sameResult` reuses a value, the function's new result is left over as a spare. While a value has
 * spares, another entry still holds the value, so `onEvict` gets a spare instead. In the end, `onEvict` has been called
 * once with each result.
 */
export class SharedValues implements Disposal {
  /** By reused value. A spare is `undefined` if the function returned that very value again. */
  readonly #spares = new WeakMap<object, (Entry | undefined)[]>();
  /** The values that were passed to `onEvict`, and the entries that were passed to it while still pending. */
  readonly #disposed = new WeakSet<object>();
  /** Without an `onEvict`, nothing would take the spares. */
  #isExpected = false;

  expect(): void {
    this.#isExpected = true;
  }

  isDisposed(valueOrEntry: unknown): boolean {
    return this.#disposed.has(valueOrEntry as object);
  }

  /** One more entry is about to have `value`, in place of `spare`. */
  share(value: unknown, spare: unknown): void {
    if (!this.#isExpected || !isObject(value)) return;
    const spares = this.#spares.get(value) ?? [];
    spares.push(spare === value ? undefined : { value: spare });
    this.#spares.set(value, spares);
  }

  take(entry: HeldEntry): Entry | undefined {
    const value = isPending(entry) ? entry : resolvedValueOf(entry);
    if (!isObject(value)) return entry;
    const spares = this.#spares.get(value);
    if (!spares?.length) {
      this.#disposed.add(value);
      return entry;
    }
    const spare = spares.pop();
    return spare && holdsPromise(entry) ? { value: Promise.resolve(spare.value) } : spare;
  }
}
