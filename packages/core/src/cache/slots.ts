import type { Args, RemovalReason } from './cache';
import type { HeldEntry } from './held-entry';

/**
 * The entries of a cache, numbered from 0 without gaps, so that a layer can keep deadlines or tags beside them.
 * Removing an entry moves another into its slot, so a slot number is good only until the next write.
 */
export interface Slots {
  readonly count: number;
  /**
   * The slot of an entry that was stored under `key`, unless it is known to have left. Of a plain entry under
   * `readsFieldsOnly`, only the key is compared.
   */
  slotOf(key: Args, entry: HeldEntry): number | undefined;
  /** Nothing, if the entry has left unannounced or is out of reach. */
  at(slot: number): Match | undefined;
  remove(slot: number, reason: RemovalReason): void;
  attach(column: Column): void;
  /** Vacates the slots whose entries have left unannounced, where that can happen: those of `key`, or else all. */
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
  /** Makes room for just so many slots. Those beyond are vacant, except with 0, which forgets everything. */
  resize(capacity: number): void;
}
