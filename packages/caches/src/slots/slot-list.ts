import type { Column } from '@memokit/core';
import { resized } from './resized';

// The list is a ring of nodes around an empty head. `links[node]` is the next older one, and `links[node + 1]` the
// next newer. In two arrays, they make a hit a twentieth slower.
const HEAD = 0;
const UNLISTED = -1;

const nodeOf = (slot: number) => 2 * slot + 2;
const slotAt = (node: number) => (node === HEAD ? undefined : (node >> 1) - 1);

let empty: Int32Array | undefined;

/** The links of a list without room, which are never written to. Its own would be a third of the cost of making an LRU. */
const noLinks = () => (empty ??= new Int32Array(2));

/** Some of the slots, in an order: a doubly linked list in a column. */
export class SlotList implements Column {
  #links = noLinks();

  get oldest(): number | undefined {
    return slotAt(this.#links[HEAD + 1]!);
  }

  get newest(): number | undefined {
    return slotAt(this.#links[HEAD]!);
  }

  newestFirst(): number[] {
    const slots = [];
    for (let node = HEAD; (node = this.#links[node]!) !== HEAD;) slots.push(slotAt(node)!);
    return slots;
  }

  has(slot: number): boolean {
    return this.#links[nodeOf(slot)] !== UNLISTED;
  }

  /** Makes a slot the newest, whether or not it was in the list. */
  push(slot: number): void {
    const links = this.#links;
    const node = nodeOf(slot);
    const older = links[node]!;
    if (older !== UNLISTED) {
      const newer = links[node + 1]!;
      links[older + 1] = newer;
      links[newer] = older;
    }
    const newest = links[HEAD]!;
    links[node] = newest;
    links[node + 1] = HEAD;
    links[newest + 1] = links[HEAD] = node;
  }

  vacate(slot: number): void {
    if (!this.has(slot)) return;
    const node = nodeOf(slot);
    this.#link(this.#links[node]!, this.#links[node + 1]!);
    this.#links[node] = UNLISTED;
  }

  move(from: number, to: number): void {
    if (!this.has(from)) return;
    const node = nodeOf(from);
    this.#link(this.#links[node]!, nodeOf(to));
    this.#link(nodeOf(to), this.#links[node + 1]!);
    this.#links[node] = UNLISTED;
  }

  resize(capacity: number): void {
    this.#links = capacity === 0 ? noLinks() : resized(this.#links, nodeOf(capacity), UNLISTED);
  }

  #link(older: number, newer: number): void {
    this.#links[older + 1] = newer;
    this.#links[newer] = older;
  }
}
