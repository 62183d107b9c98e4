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

  newestFirst(most: number): number[] {
    const slots = [];
    for (let node = HEAD; slots.length < most && (node = this.#links[node]!) !== HEAD;) slots.push(slotAt(node)!);
    return slots;
  }

  has(slot: number): boolean {
    return this.#links[nodeOf(slot)] !== UNLISTED;
  }

  /** Puts a slot before a node, whether or not it was in the list. Before the head, it is the newest. */
  push(slot: number, before = HEAD): void {
    const links = this.#links;
    const node = nodeOf(slot);
    this.#unlink(node);
    const after = links[before]!;
    links[node] = after;
    links[node + 1] = before;
    links[after + 1] = links[before] = node;
  }

  vacate(slot: number): void {
    this.#unlink(nodeOf(slot));
    this.#links[nodeOf(slot)] = UNLISTED;
  }

  move(from: number, to: number): void {
    if (this.has(from)) this.push(to, nodeOf(from));
    this.vacate(from);
  }

  resize(capacity: number): void {
    this.#links = capacity === 0 ? noLinks() : resized(this.#links, nodeOf(capacity), UNLISTED);
  }

  /** Joins the neighbours of a node, if it is in the list. */
  #unlink(node: number): void {
    const links = this.#links;
    const older = links[node]!;
    if (older === UNLISTED) return;
    const newer = links[node + 1]!;
    links[older + 1] = newer;
    links[newer] = older;
  }
}
