import type { Args } from '@memokit/core';
import { KeyMap } from '../maps/key-map';
import type { OwnColumn } from '../slots/slot-numbers';
import { ValueColumn } from '../slots/value-column';
import { IntegerIndex, isInt32 } from './integer-index';
import { ListIndex } from './list-index';

/** Turns a key into its slot, and a slot into its key. Each key is in one of three indexes, by its shape. */
export class KeyIndex implements OwnColumn {
  /** One argument that is an integer. */
  integers: IntegerIndex | undefined;
  /** One argument of any other kind. */
  readonly singles: KeyMap<number>;
  /** No argument, or several. */
  readonly lists: ListIndex;
  /** By slot, the argument of a key that has one. */
  readonly #args = new ValueColumn<unknown>();
  #capacity = 0;

  constructor(RootMap = KeyMap) {
    this.singles = new RootMap();
    this.lists = new ListIndex(RootMap);
  }

  slotOf(key: Args): number | undefined {
    if (key.length !== 1) return this.lists.get(key);
    return isInt32(key[0]) ? this.integers?.get(key[0]) : this.singles.get(key[0]);
  }

  keyAt(slot: number): Args {
    return this.lists.keyAt(slot) ?? [this.#args.get(slot)];
  }

  /** Adds a key that is not there. */
  add(key: Args, slot: number): void {
    if (key.length !== 1) return this.lists.add(key, slot);
    const arg = key[0];
    this.#args.set(slot, arg);
    if (isInt32(arg)) (this.integers ??= new IntegerIndex(this.#capacity)).add(arg, slot);
    else this.singles.set(arg, slot);
  }

  /** For `mayReturn`, see `KeyMap.delete`. */
  remove(slot: number, mayReturn: boolean): void {
    if (this.lists.remove(slot, mayReturn)) return;
    const arg = this.#args.get(slot);
    this.#args.set(slot, undefined);
    if (isInt32(arg)) this.integers!.remove(slot);
    else this.singles.delete(arg, mayReturn);
  }

  move(from: number, to: number): void {
    const key = this.keyAt(from);
    this.remove(from, true);
    this.add(key, to);
  }

  resize(capacity: number): void {
    this.#capacity = capacity;
    this.#args.resize(capacity);
    this.lists.resize(capacity);
    if (capacity > 0) return this.integers?.resize(capacity);
    this.integers = undefined;
    this.singles.clear();
  }
}
