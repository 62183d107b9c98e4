import type { Args, RemovalReason } from './cache';
import type { HeldEntry } from './held-entry';

/**
 * The entries of a cache, numbered from 0 without gaps, so that a layer can keep deadlines or tags beside them.
 * Removing an entry moves another into its slot, so a slot number is good only until the next write.
 */
export interface Slots {
  readonly count: number;
  /**
   * The slot of an entry that was stored under `key`, unless the entry is known to have left. With `readsFieldsOnly`,
   * an entry that holds no promise is matched by its key alone.
   */
  slotOf(key: Args, entry: HeldEntry): number | undefined;
  /** The entry in a slot. Returns nothing if the cache dropped the entry without notice, or cannot reach it now. */
  at(slot: number): Match | undefined;
  remove(slot: number, reason: RemovalReason): void;
  attach(column: Column): void;
  /**
   * For a cache that can drop entries without notice: frees the slots of dropped entries, for `key` or for all keys.
   */
  prune?(key?: Args): void;
}

/** An entry, and the key that it is under. */
export interface Match {
  readonly key: Args;
  readonly entry: HeldEntry;
}

/** Something that is kept for each slot. */
export interface Column {
  /** The slot's entry has left. */
  vacate(slot: number): void;
  /** An entry moves to a slot that was vacated. */
  move(from: number, to: number): void;
  /** Sets the number of slots. Any slots that are cut off are already vacant, except that `0` forgets everything. */
  resize(capacity: number): void;
}
