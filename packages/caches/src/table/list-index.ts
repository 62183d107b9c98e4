import type { Args } from '@memokit/core';
import { addLeaf, findIn, removeLeaf, type Leaves, type Trie } from '../maps/argument-trie';
import type { KeyMap } from '../maps/key-map';
import { ValueColumn } from '../slots/value-column';

/** A slot has four cells: the first three arguments, and then the key's length or, if it is longer, the whole key. */
const CELLS = 4;
const LAST = 3;

/** The slots of keys that have no argument, or several. */
export class ListIndex implements Leaves<number> {
  /** By the length of their keys. */
  readonly tries: (Trie<number> | undefined)[] = [];
  /** Keeping each key as the list that it is makes a hit a quarter slower. */
  readonly #cells = new ValueColumn<unknown>();
  readonly #FirstArgs: typeof KeyMap;

  constructor(FirstArgs: typeof KeyMap) {
    this.#FirstArgs = FirstArgs;
  }

  get(key: Args): number | undefined {
    return findIn(this.tries[key.length], this, 0, key);
  }

  argAt(slot: number, position: number): unknown {
    const cells = this.#cells;
    return position < LAST ? cells.get(slot * CELLS + position) : (cells.get(slot * CELLS + LAST) as Args)[position];
  }

  keyAt(slot: number): Args {
    const key = [];
    while (key.length < this.#lengthAt(slot)) key.push(this.argAt(slot, key.length));
    return key;
  }

  add(key: Args, slot: number): void {
    const { length } = key;
    this.#write(slot, key[0], key[1], key[2], length > LAST ? key : length);
    if (length === 0) this.tries[0] = slot;
    else addLeaf((this.tries[length] ??= new this.#FirstArgs()), this, 0, slot);
  }

  /** For `mayReturn`, see `KeyMap.delete`. */
  remove(slot: number, mayReturn: boolean): void {
    const length = this.#lengthAt(slot);
    this.tries[length] = removeLeaf(this.tries[length], this, 0, slot, mayReturn);
    this.#write(slot);
  }

  resize(capacity: number): void {
    this.#cells.resize(capacity * CELLS);
    if (capacity === 0) this.tries.length = 0;
  }

  #lengthAt(slot: number): number {
    const last = this.#cells.get(slot * CELLS + LAST) as number | Args;
    return typeof last === 'number' ? last : last.length;
  }

  #write(slot: number, first?: unknown, second?: unknown, third?: unknown, last?: number | Args): void {
    const cells = this.#cells;
    cells.set(slot * CELLS, first);
    cells.set(slot * CELLS + 1, second);
    cells.set(slot * CELLS + 2, third);
    cells.set(slot * CELLS + LAST, last);
  }
}
