import type { Column } from '@memokit/core';

const PAGE_BITS = 13;
const PAGE = 8192;

type Page<T> = (T | undefined)[];

/** A page with what fits of `old`. Storing `undefined` at once gives all pages one kind of elements in V8. */
function createPage<T>(length: number, old: Page<T> = [undefined]): Page<T> {
  const page = new Array<T | undefined>(length);
  for (let i = 0; i < length && i < old.length; i++) page[i] = old[i];
  return page;
}

/**
 * Any value for each slot, which is `undefined` while the slot is vacant. It takes memory a page at a time, when that
 * is first written to. Doubling one array instead was over a third of the time of a recursion.
 */
export class ValueColumn<T> implements Column {
  /** Only a column of one page has a shorter one. */
  #pageLength = 0;
  /** It stands apart, as going through the list makes a hit a sixth slower. */
  #first: Page<T> | undefined;
  /** The others, by their number. */
  #pages: Page<T>[] | undefined;

  get(slot: number): T | undefined {
    const page = slot < PAGE ? this.#first : this.#pages?.[slot >> PAGE_BITS];
    return page?.[slot & (PAGE - 1)];
  }

  set(slot: number, value: T | undefined): void {
    let page = slot < PAGE ? this.#first : this.#pages?.[slot >> PAGE_BITS];
    if (page === undefined) {
      if (value === undefined) return;
      page = createPage(this.#pageLength);
      if (slot < PAGE) this.#first = page;
      else (this.#pages ??= [])[slot >> PAGE_BITS] = page;
    }
    page[slot & (PAGE - 1)] = value;
  }

  vacate(slot: number): void {
    this.set(slot, undefined);
  }

  move(from: number, to: number): void {
    this.set(to, this.get(from));
    this.set(from, undefined);
  }

  resize(capacity: number): void {
    this.#pageLength = Math.min(capacity, PAGE);
    this.#first &&= createPage(this.#pageLength, this.#first);
    this.#pages?.splice(Math.ceil(capacity / PAGE));
  }
}
