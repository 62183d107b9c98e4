/** Something that can wait in a `DeadlineQueue`. */
export interface Queued {
  /** When it is due. It must not change while the item is queued. */
  due: number;
  /** Its place in the queue, or -1. */
  position: number;
}

/** A binary min-heap by `due`, from which any item can be removed. */
export class DeadlineQueue<T extends Queued> {
  readonly items: T[] = [];

  /** The earliest item, if it is due at `time`. */
  firstDue(time: number): T | undefined {
    const first = this.items[0];
    return first && first.due <= time ? first : undefined;
  }

  /** Queues an item for `due`, or moves it there. */
  schedule(item: T, due: number): void {
    this.remove(item);
    item.due = due;
    if (due < Infinity) this.place(item, this.items.length);
  }

  remove(item: T): void {
    const { items } = this;
    if (item.position < 0) return;
    const last = items[items.length - 1]!;
    // An optimized `pop` never gives memory back. Setting the length does, but is slow.
    if (items.length % 256) items.pop();
    else items.length--;
    if (last !== item) this.place(last, item.position);
    item.position = -1;
  }

  /** Puts an item in the gap at `position`, moving the gap up or down until the order holds. */
  private place(item: T, position: number): void {
    const { items } = this;
    const moveGapTo = (next: number) => {
      (items[position] = items[next]!).position = position;
      position = next;
    };
    while (position > 0 && items[(position - 1) >> 1]!.due > item.due) moveGapTo((position - 1) >> 1);
    for (let child; (child = 2 * position + 1) < items.length; moveGapTo(child)) {
      if (child + 1 < items.length && items[child + 1]!.due < items[child]!.due) child++;
      if (items[child]!.due >= item.due) break;
    }
    (items[position] = item).position = position;
  }
}
