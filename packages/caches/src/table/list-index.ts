import type { Args } from '@memokit/core';
import { addLeaf, findIn, removeLeaf, type Trie, type TrieKind } from '../maps/argument-trie';
import { KeyMap } from '../maps/key-map';
import { ValueColumn } from '../slots/value-column';

/** A slot has four cells: the first three arguments, and then the key's length or, if it is longer, the whole key. */
const CELLS = 4;
const LAST = 3;

/** The slots of keys that have no argument, or several. */
export class ListIndex implements TrieKind<number> {
  readonly Level = KeyMap<Trie<number>>;
  /** By the length of their keys. */
  readonly tries: (Trie<number> | undefined)[] = [];
  /** Keeping each key as the list that it is makes a hit a quarter slower. */
  readonly #cells = new ValueColumn<unknown>();
  readonly #RootMap: typeof KeyMap;

  constructor(RootMap: typeof KeyMap) {
    this.#RootMap = RootMap;
  }

  get(key: Args): number | undefined {
    return findIn(this.tries[key.length], this, 0, key);
  }

  argAt(slot: number, position: number): unknown {
    const cells = this.#cells;
    return position < LAST ? cells.get(slot * CELLS + position) : (cells.get(slot * CELLS + LAST) as Args)[position];
  }

  /** Nothing, if the slot's key is not in this index. */
  keyAt(slot: number): Args | undefined {
    const last = this.#cells.get(slot * CELLS + LAST) as number | Args | undefined;
    if (typeof last !== 'number') return last;
    const key = [];
    for (let i = 0; i < last; i++) key.push(this.argAt(slot, i));
    return key;
  }

  add(key: Args, slot: number): void {
    const { length } = key;
    this.#write(slot, key[0], key[1], key[2], length > LAST ? key : length);
    if (length === 0) this.tries[0] = slot;
    else addLeaf((this.tries[length] ??= new this.#RootMap()), this, 0, slot);
  }

  /** Tells whether the slot's key was in this index. For `mayReturn`, see `KeyMap.delete`. */
  remove(slot: number, mayReturn: boolean): boolean {
    const last = this.#cells.get(slot * CELLS + LAST) as number | Args | undefined;
    if (last === undefined) return false;
    const length = typeof last === 'number' ? last : last.length;
    this.tries[length] = removeLeaf(this.tries[length], this, 0, slot, mayReturn);
    this.#write(slot);
    return true;
  }

  resize(capacity: number): void {
    this.#cells.resize(capacity * CELLS);
    if (capacity === 0) this.tries.length = 0;
  }

  #write(slot: number, first?: unknown, second?: unknown, third?: unknown, last?: number | Args): void {
    this.#cells.set(slot * CELLS, first);
    this.#cells.set(slot * CELLS + 1, second);
    this.#cells.set(slot * CELLS + 2, third);
    this.#cells.set(slot * CELLS + LAST, last);
  }
}
