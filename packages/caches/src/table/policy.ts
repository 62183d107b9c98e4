import type { Args } from '@memokit/core';
import { SlotList } from '../slots/slot-list';
import type { OwnColumn } from '../slots/slot-numbers';

/** Decides which entry a full table evicts, by slot numbers. */
export interface Policy extends OwnColumn {
  add(slot: number, key: Args): void;
  /** The entry was used, or was given a new value. */
  touch(slot: number): void;
  remove(slot: number): void;
  /** The slot to evict. It is removed next. */
  victim(keys: Keys): number;
  /** The order of use, which only `find` needs. */
  readonly recency?: SlotList | undefined;
}

export interface Keys {
  keyAt(slot: number): Args;
}

/** Evicts the least recently used. */
export class LruPolicy extends SlotList implements Policy {
  readonly recency: SlotList = this;

  add(slot: number): void {
    this.push(slot);
  }

  touch(slot: number): void {
    this.push(slot);
  }

  remove(slot: number): void {
    this.vacate(slot);
  }

  victim(): number {
    return this.oldest!;
  }
}
