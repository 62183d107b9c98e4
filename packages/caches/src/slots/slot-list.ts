import type { Column } from '@memokit/core';
import { resized } from './resized';

// The list is a ring of nodes around an empty head. A node is two neighbouring links, and is known by its place.
const HEAD = 0;
const OLDER = 0;
const NEWER = 1;
const UNLISTED = -1;

const nodeOf = (slot: number) => 2 * slot + 2;
const slotAt = (node: number) => (node === HEAD ? undefined : (node >> 1) - 1);

let empty: Int32Array | undefined;

/** The links of a list without room, which are never written to. */
const noLinks = () => (empty ??= new Int32Array(2));

/** Some of the slots, in an order: a doubly linked list in a column. */
export class SlotList implements Column {
  #links = noLinks();

  get oldest(): number | undefined {
    return slotAt(this.#links[HEAD + NEWER]!);
  }

  get newest(): number | undefined {
    return slotAt(this.#links[HEAD + OLDER]!);
  }

  newestFirst(): number[] {
    const slots = [];
    for (let node = HEAD; (node = this.#links[node + OLDER]!) !== HEAD;) slots.push(slotAt(node)!);
    return slots;
  }

  has(slot: number): boolean {
    return this.#links[nodeOf(slot) + OLDER] !== UNLISTED;
  }

  /** Makes a slot the newest, whether or not it was in the list. */
  push(slot: number): void {
    const links = this.#links;
    const node = nodeOf(slot);
    const older = links[node + OLDER]!;
    if (older !== UNLISTED) {
      const newer = links[node + NEWER]!;
      links[older + NEWER] = newer;
      links[newer + OLDER] = older;
    }
    const newest = links[HEAD + OLDER]!;
    links[node + OLDER] = newest;
    links[node + NEWER] = HEAD;
    links[newest + NEWER] = links[HEAD + OLDER] = node;
  }

  vacate(slot: number): void {
    if (!this.has(slot)) return;
    const node = nodeOf(slot);
    this.#link(this.#links[node + OLDER]!, this.#links[node + NEWER]!);
    this.#links[node + OLDER] = UNLISTED;
  }

  move(from: number, to: number): void {
    if (!this.has(from)) return;
    const node = nodeOf(from);
    this.#link(this.#links[node + OLDER]!, nodeOf(to));
    this.#link(nodeOf(to), this.#links[node + NEWER]!);
    this.#links[node + OLDER] = UNLISTED;
  }

  resize(capacity: number): void {
    this.#links = capacity === 0 ? noLinks() : resized(this.#links, nodeOf(capacity), UNLISTED);
  }

  #link(older: number, newer: number): void {
    this.#links[older + NEWER] = newer;
    this.#links[newer + OLDER] = older;
  }
}
