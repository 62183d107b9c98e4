import { callEach, keepArgs, type Args, type HeldEntry, type RemovalReason } from '@memokit/core';

export type OnEvict<A extends Args, V> = (value: V, args: A, reason: RemovalReason) => void;

/** Holds `onEvict` calls back until the table is consistent again. */
export class EvictionCallbacks {
  /** 1 inside a callback, and 2 inside a callback that a callback caused. */
  depth = 0;
  readonly #due: (() => void)[] = [];
  readonly #onEvict: OnEvict<Args, unknown>;

  constructor(onEvict: OnEvict<Args, unknown>) {
    this.#onEvict = onEvict;
  }

  /** A callback that refills a full table evicts another entry, whose callback would do the same for ever. */
  get mayStore(): boolean {
    return this.depth < 2;
  }

  /** An entry is being stored, and `onEvict` will hear of it one day. */
  expect(key: Args, entry: HeldEntry): void {
    keepArgs(key, entry);
    entry.disposal?.expect?.();
  }

  /** An entry leaves. */
  add(key: Args, entry: HeldEntry, reason: RemovalReason): void {
    const onEvict = this.#onEvict;
    const { disposal, args = key } = entry;
    const heard = disposal ? disposal.take(entry) : entry;
    if (heard) this.#due.push(() => onEvict(heard.value, [...args], reason));
  }

  /** Runs the callbacks that are due. `cause` is the depth at which the write began that made them so. */
  deliver(cause = this.depth): void {
    if (this.#due.length === 0) return;
    const outer = this.depth;
    this.depth = cause + 1;
    try {
      callEach(this.#due.splice(0));
    } finally {
      this.depth = outer;
    }
  }
}
