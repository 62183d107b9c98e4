import { createFinalizer } from '@memokit/core';

/** For each item, what is to be done once it is collected. */
export type Refs<T extends object> = Map<WeakRef<T>, (() => void) | undefined>;

/** Holds objects without keeping them alive. */
export class WeakList<T extends object> {
  readonly #refs: Refs<T>;
  readonly #finalizer = createFinalizer((ref: WeakRef<T>) => this.#drop(ref));
  #sweepAt = 0;

  /** Lists that are given the same `refs` have the same items. */
  constructor(refs: Refs<T> = new Map()) {
    this.#refs = refs;
  }

  /** `onCollected` must not refer to the item. */
  add(item: T, onCollected?: () => void): void {
    // Sweep now and then. A finalizer is not enough: the host may have none, or the list that added an item may be
    // gone.
    if (this.#refs.size >= this.#sweepAt) this.#sweepAt = 2 * this.list().length;
    const ref = new WeakRef(item);
    this.#refs.set(ref, onCollected);
    this.#finalizer?.register(item, ref);
  }

  /** Gives the items that are alive, and drops the others. */
  list(): T[] {
    const items = [];
    for (const ref of this.#refs.keys()) {
      const item = ref.deref();
      if (item) items.push(item);
      else this.#drop(ref);
    }
    return items;
  }

  #drop(ref: WeakRef<T>): void {
    this.#refs.get(ref)?.();
    this.#refs.delete(ref);
  }
}
