import type { Column } from '@memokit/core';

const PAGE_BITS = 13;
const PAGE = 8192;

type Page<T> = (T | undefined)[];

/**
 * Any value for each slot, which is `undefined` while the slot is vacant. It takes memory a page at a time, when that
 * is first written to. Doubling one array instead was over a third of the time of a recursion.
 */
export class ValueColumn<T> implements Column {
  #pageLength = 0;
  readonly #pages: Page<T>[] = [];
  /** The first of them once more: going through the list makes a hit a sixth slower. */
  #first: Page<T> | undefined;

  get(slot: number): T | undefined {
    const page = slot < PAGE ? this.#first : this.#pages[slot >> PAGE_BITS];
    return page?.[slot & (PAGE - 1)];
  }

  set(slot: number, value: T | undefined): void {
    const page = slot < PAGE ? this.#first : this.#pages[slot >> PAGE_BITS];
    if (page !== undefined) page[slot & (PAGE - 1)] = value;
    else if (value !== undefined) this.#createPage(slot >> PAGE_BITS)[slot & (PAGE - 1)] = value;
  }

  vacate(slot: number): void {
    this.set(slot, undefined);
  }

  move(from: number, to: number): void {
    this.set(to, this.get(from));
    this.vacate(from);
  }

  /** Only a column of one page has a shorter one. */
  resize(capacity: number): void {
    this.#pageLength = Math.min(capacity, PAGE);
    this.#pages.splice(Math.ceil(capacity / PAGE));
    this.#first = this.#pages[0] && this.#createPage(0, this.#first);
  }

  /** It begins with what fits of `old`. Storing `undefined` at once gives all pages one kind of elements in V8. */
  #createPage(number: number, old: Page<T> = [undefined]): Page<T> {
    const page = (this.#pages[number] = new Array<T | undefined>(this.#pageLength));
    for (let i = 0; i < page.length && i < old.length; i++) page[i] = old[i];
    this.#first = this.#pages[0];
    return page;
  }
}
