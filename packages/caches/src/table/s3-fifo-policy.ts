import type { Args, HeldEntry, Usage } from '@memokit/core';
import { createTokenizer } from '../maps/identities';
import { resized } from '../slots/resized';
import { SlotList } from '../slots/slot-list';
import { LruPolicy, type Keys, type Policy } from './policy';
import { Table } from './table';

// The paper's parameters.
const SMALL_SHARE = 0.1;
const MAX_USES = 3;

const GHOST: HeldEntry = { value: undefined };

/**
 * A new entry waits in the small queue, and moves to the main one if it is used there. Otherwise only its
 * key is remembered, as a ghost, which takes it straight to the main queue if it comes back.
 */
export class S3FifoPolicy implements Policy {
  readonly recency: SlotList | undefined;
  readonly #small = new SlotList();
  readonly #main = new SlotList();
  readonly #smallMax: number;
  #smallSize = 0;
  #uses = new Uint8Array(0);
  /** An LRU that is only peeked into is a FIFO. Its keys have tokens in place of objects. */
  readonly #ghosts: Table;
  readonly #tokensOf = createTokenizer();
  /** The key of the last victim. It waits for `add`, so that it cannot push out the ghost of the key that is coming. */
  #nextGhost: Args | undefined;

  constructor(max: number, { scans }: Usage) {
    this.recency = scans ? new SlotList() : undefined;
    this.#smallMax = Math.max(1, Math.floor(max * SMALL_SHARE));
    const ghostMax = Math.max(1, max - this.#smallMax);
    this.#ghosts = new Table({ max: ghostMax, policy: new LruPolicy() }, { readsFieldsOnly: true });
  }

  add(slot: number, key: Args): void {
    this.#uses[slot] = 0;
    this.recency?.push(slot);
    if (this.#takeGhost(key)) this.#main.push(slot);
    else {
      this.#small.push(slot);
      this.#smallSize++;
    }
    if (this.#nextGhost) this.#ghosts.set(this.#nextGhost, GHOST);
    this.#nextGhost = undefined;
  }

  touch(slot: number): void {
    if (this.#uses[slot]! < MAX_USES) this.#uses[slot]!++;
    this.recency?.push(slot);
  }

  remove(slot: number): void {
    this.#dequeue(slot);
    this.recency?.vacate(slot);
  }

  /** Gives each used entry at the end of a queue another round, until it meets an unused one. */
  victim(keys: Keys): number {
    for (;;) {
      const isSmall = this.#smallSize >= this.#smallMax || this.#main.oldest === undefined;
      const slot = (isSmall ? this.#small : this.#main).oldest!;
      const uses = this.#uses[slot]!;
      if (uses === 0) {
        if (isSmall) this.#nextGhost = this.#tokensOf(keys.keyAt(slot));
        return slot;
      }
      this.#uses[slot] = isSmall ? 0 : uses - 1;
      this.#dequeue(slot);
      this.#main.push(slot);
    }
  }

  move(from: number, to: number): void {
    this.#uses[to] = this.#uses[from]!;
    this.#small.move(from, to);
    this.#main.move(from, to);
    this.recency?.move(from, to);
  }

  resize(capacity: number): void {
    this.#uses = resized(this.#uses, capacity);
    this.#small.resize(capacity);
    this.#main.resize(capacity);
    this.recency?.resize(capacity);
    if (capacity > 0) return;
    this.#smallSize = 0;
    this.#nextGhost = undefined;
    this.#ghosts.clear();
  }

  #dequeue(slot: number): void {
    if (this.#small.has(slot)) this.#smallSize--;
    this.#small.vacate(slot);
    this.#main.vacate(slot);
  }

  #takeGhost(key: Args): boolean {
    const before = this.#ghosts.size();
    this.#ghosts.delete(this.#tokensOf(key));
    return this.#ghosts.size() < before;
  }
}
